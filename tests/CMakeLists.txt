function(resolvent_add_test target)
  add_executable(${target} ${ARGN})
  resolvent_configure(${target})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE resolvent_library LAPACK::LAPACK GTest::gtest)
endfunction()

# These run without MPI_Init, as a serial program that uses the library would.
file(GLOB core_tests CONFIGURE_DEPENDS krylov/*.cc integrators/*.cc solvers/*.cc)
resolvent_join(core_tests)
# The five-point stencil gives the solvers their test matrices.
file(GLOB five_point ${PROJECT_SOURCE_DIR}/source/system/lattice/five_point*.cc)
resolvent_add_test(core_tests ${core_tests} ${five_point} support/dense_problem.cc support/membrane.cc)
target_link_libraries(core_tests PRIVATE GTest::gtest_main)
# The quick run leaves out the label "slow". These compare bounds with many dense exponentials.
set(slow_tests SplitBound.Holds* ErrorBound.Holds*:ProfileApproximation.Keeps*)
foreach(filter ${slow_tests})
  string(REGEX MATCH "[A-Za-z]+" name ${filter})
  add_test(NAME core_${name} COMMAND core_tests --gtest_filter=${filter})
  set_property(TEST core_${name} PROPERTY LABELS slow)
endforeach()
list(JOIN slow_tests : slow_tests)
add_test(NAME core COMMAND core_tests --gtest_filter=-${slow_tests})

if(NOT RESOLVENT_BUILD_PROGRAM)
  return()
endif()

file(GLOB parser_tests CONFIGURE_DEPENDS input/*.cc mesh/*.cc)
resolvent_join(parser_tests)
resolvent_add_test(parser_tests ${parser_tests})
target_compile_definitions(parser_tests PRIVATE DATA="${CMAKE_CURRENT_SOURCE_DIR}/data/")
target_link_libraries(parser_tests PRIVATE resolvent_program_deal_ii GTest::gtest_main)
add_test(NAME parsers COMMAND parser_tests)

add_library(file_system_spy MODULE output/file_system_spy.cc)
target_compile_features(file_system_spy PRIVATE cxx_std_17)
target_link_libraries(file_system_spy PRIVATE ${CMAKE_DL_LIBS})

# These test the mesh, the space, the system and the analyses, and need MPI.
file(GLOB part_tests CONFIGURE_DEPENDS space/*.cc analysis/*.cc)
resolvent_join(part_tests)
resolvent_add_test(part_tests ${part_tests} system/assembly_test.deal.cc)
resolvent_use_deal_ii(part_tests ${resolvent_deal_ii_build})
target_link_libraries(part_tests PRIVATE resolvent_program_deal_ii)
add_test(NAME parts COMMAND part_tests)
# Some ranks then have no cells.
add_test(NAME parts_on_three_ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
  $<TARGET_FILE:part_tests> --gtest_filter=Mesh.*:Space.*:Analysis.*)

resolvent_add_test(library_tests equations/propagator_test.deal.cc)
resolvent_use_deal_ii(library_tests ${resolvent_deal_ii_build})
add_test(NAME library COMMAND library_tests)
add_test(NAME library_on_three_ranks
  COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:library_tests>)
# Ranks that wait for each other take fifteen times as long beside a busy process.
set_property(TEST library_on_three_ranks parts_on_three_ranks PROPERTY RUN_SERIAL ON)
# Open MPI 4 removes its temporary folder as it ends, even under a job that is starting in it.
foreach(name library library_on_three_ranks parts_on_three_ranks)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/temporary/${name})
  file(MAKE_DIRECTORY ${folder})
  set_property(TEST ${name} PROPERTY ENVIRONMENT OMPI_MCA_orte_tmpdir_base=${folder}
    # Open MPI 4 and 5 each have their own way to allow more ranks than cores.
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_mpi_yield_when_idle=1)
endforeach()
