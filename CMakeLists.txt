cmake_minimum_required(VERSION 3.21)
project(resolvent VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Wave, heat and Schroedinger equations to a tolerance, by the resolvent Krylov method")

option(RESOLVENT_BUILD_PROGRAM "Build the program, not only the library" ON)
option(RESOLVENT_BUILD_TESTS "Build the tests" OFF)
option(RESOLVENT_BUILD_BENCHMARKS "Build the peers of the benchmark" OFF)
option(RESOLVENT_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL)
  # -O3 takes longer to compile, and the loops that gain from it ask for vectorisation themselves.
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
add_subdirectory(source)
include(cmake/install.cmake)

if(RESOLVENT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(RESOLVENT_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
