find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "Resolvent needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(LAPACK REQUIRED)
find_package(TBB REQUIRED)

# resolvent_find(<name> <header> <library>...) defines the target resolvent_<name>. It also looks
# where deal.II found its own dependencies.
set(resolvent_library_hints "")
foreach(library ${DEAL_II_LIBRARIES})
  get_filename_component(folder "${library}" DIRECTORY)
  list(APPEND resolvent_library_hints ${folder})
endforeach()
list(REMOVE_DUPLICATES resolvent_library_hints)

function(resolvent_find name header)
  find_path(RESOLVENT_${name}_INCLUDE ${header} HINTS ${DEAL_II_INCLUDE_DIRS}
    PATH_SUFFIXES trilinos suitesparse REQUIRED)
  add_library(resolvent_${name} INTERFACE IMPORTED)
  target_include_directories(resolvent_${name} INTERFACE ${RESOLVENT_${name}_INCLUDE})
  foreach(library ${ARGN})
    find_library(RESOLVENT_${library}_LIBRARY NAMES ${library} trilinos_${library}
      HINTS ${resolvent_library_hints} REQUIRED)
    target_link_libraries(resolvent_${name} INTERFACE ${RESOLVENT_${library}_LIBRARY})
  endforeach()
endfunction()

resolvent_find(lapacke lapacke.h lapacke)
resolvent_find(suitesparse cholmod.h cholmod umfpack)
resolvent_find(trilinos ml_MultiLevelPreconditioner.h ml epetra teuchosparameterlist teuchoscore)

if(RESOLVENT_BUILD_PROGRAM)
  find_package(ZLIB REQUIRED)
  find_package(nlohmann_json 3 REQUIRED)
  resolvent_find(fftw fftw3.h fftw3)
  resolvent_find(muparser muParser.h muparser)
endif()
