# The library does not link deal.II, so it goes with the debug and the release build of it alike.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
  krylov/*.cc integrators/*.cc solvers/*.cc equations/*.cc)
resolvent_join(core_sources)
# These stay apart, since one of them needs the true name of zgemv.
file(GLOB base_sources CONFIGURE_DEPENDS base/*.cc)
add_library(resolvent_library SHARED ${core_sources} ${base_sources})
add_library(resolvent::resolvent ALIAS resolvent_library)
resolvent_configure(resolvent_library)
# See base/padded_gemv.cc.
target_compile_definitions(resolvent_library PRIVATE zgemv_=resolvent_padded_zgemv)
set_target_properties(resolvent_library PROPERTIES
  OUTPUT_NAME resolvent EXPORT_NAME resolvent
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_include_directories(resolvent_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(resolvent_library PUBLIC MPI::MPI_CXX
  PRIVATE resolvent_trilinos resolvent_hypre resolvent_mumps
    resolvent_suitesparse resolvent_lapacke LAPACK::LAPACK TBB::tbb)
# A program's own copies of Eigen's templates, perhaps with other alignment, must not replace ours.
target_link_options(resolvent_library PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)

if(NOT RESOLVENT_BUILD_PROGRAM)
  return()
endif()

# Only the files named *.deal.cc include deal.II, whose headers take half a minute each to compile.
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS
  nonlinear/*.cc input/*.cc expressions/*.cc parameters/*.cc mesh/*.cc
  space/*.cc physics/*.cc problem/*.cc system/*.cc loads/*.cc postprocess/*.cc analysis/*.cc output/*.cc studies/*.cc app/*.cc)
set(deal_ii_sources ${program_sources})
list(FILTER deal_ii_sources INCLUDE REGEX "\\.deal\\.cc$")
list(FILTER program_sources EXCLUDE REGEX "(\\.deal|/main)\\.cc$")
resolvent_join(program_sources)
resolvent_join(deal_ii_sources)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mesh/readers/read_mesh.py)
file(READ mesh/readers/read_mesh.py script)
file(CONFIGURE OUTPUT generated/read_mesh.inc CONTENT "R\"python(@script@)python\"" @ONLY)

add_library(resolvent_parts STATIC ${program_sources})
resolvent_configure(resolvent_parts)
target_include_directories(resolvent_parts PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(resolvent_parts PUBLIC RESOLVENT_VERSION="${PROJECT_VERSION}")
target_compile_definitions(resolvent_parts PRIVATE zgemv_=resolvent_padded_zgemv)
target_link_libraries(resolvent_parts PUBLIC resolvent_library LAPACK::LAPACK nlohmann_json::nlohmann_json
  PRIVATE resolvent_boost resolvent_fftw resolvent_muparser ZLIB::ZLIB)

# resolvent_add_program(<target> <RELEASE|DEBUG>) also defines <target>_deal_ii, without main().
function(resolvent_add_program target build)
  add_library(${target}_deal_ii OBJECT ${deal_ii_sources})
  resolvent_configure(${target}_deal_ii)
  resolvent_use_deal_ii(${target}_deal_ii ${build})
  target_link_libraries(${target}_deal_ii PUBLIC resolvent_parts)
  add_executable(${target} app/main.cc)
  resolvent_configure(${target})
  target_link_libraries(${target} PRIVATE ${target}_deal_ii)
endfunction()

resolvent_add_program(resolvent_program ${resolvent_deal_ii_build})
set_target_properties(resolvent_program PROPERTIES OUTPUT_NAME resolvent)

if(RESOLVENT_BUILD_TESTS AND DEAL_II_BUILD_TYPE STREQUAL "DebugRelease")
  resolvent_add_program(resolvent_debug DEBUG)
  target_compile_options(resolvent_debug_deal_ii PRIVATE -O0 -UNDEBUG)
endif()
