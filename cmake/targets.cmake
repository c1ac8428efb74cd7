# The compiler settings of all that is built here.
function(resolvent_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 17 CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON
    INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(${target} PRIVATE EIGEN_USE_BLAS)
  target_compile_options(${target} PRIVATE -Wall -Wextra -fopenmp-simd
    $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules -Wno-maybe-uninitialized>)
  # An enclosing project should not get a slow library because it has no build type, or because
  # deal.II's macros have emptied the flags of its type.
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  if(NOT type STREQUAL "DEBUG" AND NOT "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}" MATCHES "(^| )-O")
    target_compile_options(${target} PRIVATE -O2)
    target_compile_definitions(${target} PRIVATE EIGEN_NO_DEBUG)
  endif()
  if(RESOLVENT_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
  target_link_libraries(${target} PRIVATE Eigen3::Eigen MPI::MPI_CXX)
endfunction()

# Replaces a list of sources by one for each folder and its subfolders, which includes them. Most of a compiler's time
# goes into the same templates for each file. CMake's own unity build writes absolute paths, so that
# ccache could not serve another checkout.
function(resolvent_join list)
  if(NOT RESOLVENT_JOIN_SOURCES)
    return()
  endif()
  set(folders "")
  foreach(path ${${list}})
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${path})
    string(REGEX MATCH "^[^/]*" folder ${name})
    list(APPEND folders ${folder})
    string(APPEND text_of_${folder} "#include \"${name}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES folders)
  set(units "")
  foreach(folder ${folders})
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/joined/${list}-${folder}.cc)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text_of_${folder}}" @ONLY)
    # GCC takes an included source for a header.
    set_source_files_properties(${unit} PROPERTIES
      COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    list(APPEND units ${unit})
  endforeach()
  set(${list} ${units} PARENT_SCOPE)
endfunction()

# Compiles and links a target against deal.II's RELEASE or DEBUG library. deal.II's own macro would
# also impose its compiler flags, of which -g doubles the build time.
function(resolvent_use_deal_ii target build)
  target_include_directories(${target} SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(${target} PRIVATE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build}})
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    target_link_libraries(${target} PUBLIC ${DEAL_II_LIBRARIES_${build}})
  else()
    target_link_libraries(${target} PUBLIC ${DEAL_II_TARGET_${build}})
  endif()
endfunction()

if(DEAL_II_BUILD_TYPE MATCHES "Release")
  set(resolvent_deal_ii_build RELEASE)
else()
  set(resolvent_deal_ii_build DEBUG)
endif()
