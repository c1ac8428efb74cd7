# The package is built into build/python. Without the module, its plots and `run` still work.
set(package ${CMAKE_CURRENT_BINARY_DIR}/resolvent)
set(RESOLVENT_PYTHON_DESTINATION lib/python3/dist-packages)

file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/resolvent
  resolvent/*.py resolvent/*.pyi resolvent/py.typed resolvent/plot)
foreach(entry ${entries})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/resolvent/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
install(DIRECTORY resolvent DESTINATION ${RESOLVENT_PYTHON_DESTINATION} PATTERN __pycache__ EXCLUDE)

# Debian's packages are seen by Debian's interpreter, which may not be the first on the path.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.8 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  set(needs "the headers of Python 3.10 (python3-dev) and pybind11 2.8 (pybind11-dev), or newer ones")
  if(RESOLVENT_REQUIRE_PYTHON)
    message(FATAL_ERROR "Python's module needs ${needs}.")
  endif()
  message(WARNING "Python's module is not built. It needs ${needs}.")
  return()
endif()

Python_add_library(resolvent_python MODULE WITH_SOABI
  native/calls.cc native/module.cc native/signals.cc)
resolvent_configure(resolvent_python)
target_link_libraries(resolvent_python PRIVATE resolvent_library pybind11::headers LAPACK::LAPACK)
file(RELATIVE_PATH to_libraries
  ${CMAKE_INSTALL_PREFIX}/${RESOLVENT_PYTHON_DESTINATION}/resolvent ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(resolvent_python PROPERTIES
  OUTPUT_NAME _engine LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
  INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}")
install(TARGETS resolvent_python DESTINATION ${RESOLVENT_PYTHON_DESTINATION}/resolvent)

# A wheel has its own copy of the library.
install(TARGETS resolvent_python DESTINATION resolvent COMPONENT wheel EXCLUDE_FROM_ALL)
install(FILES $<TARGET_FILE:resolvent_library> RENAME $<TARGET_SONAME_FILE_NAME:resolvent_library>
  DESTINATION resolvent COMPONENT wheel EXCLUDE_FROM_ALL)
install(DIRECTORY resolvent DESTINATION . COMPONENT wheel EXCLUDE_FROM_ALL
  PATTERN __pycache__ EXCLUDE)
