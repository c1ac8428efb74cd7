cmake_minimum_required(VERSION 3.21)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
deal_ii_initialize_cached_variables()
project(heat C CXX)
find_package(resolvent REQUIRED)

add_executable(heat heat.cc)
deal_ii_setup_target(heat)
target_link_libraries(heat resolvent::resolvent)
