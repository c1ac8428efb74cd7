include(CMakePackageConfigHelpers)

set(resolvent_package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/resolvent)
set(resolvent_data_folder ${CMAKE_INSTALL_DATADIR}/resolvent)

install(TARGETS resolvent_library EXPORT resolvent-targets)
install(DIRECTORY include/resolvent TYPE INCLUDE)
install(EXPORT resolvent-targets NAMESPACE resolvent:: DESTINATION ${resolvent_package_folder})
write_basic_package_version_file(resolvent-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/resolvent-config.cmake ${PROJECT_BINARY_DIR}/resolvent-config-version.cmake
  DESTINATION ${resolvent_package_folder})

if(RESOLVENT_BUILD_PROGRAM)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(resolvent_program PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
  install(TARGETS resolvent_program)
  install(PROGRAMS scripts/resolvent-plot TYPE BIN)
  install(DIRECTORY prm meshes examples DESTINATION ${resolvent_data_folder}
    PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY docs TYPE DOC)
  install(FILES README.md TYPE DOC)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scripts/resolvent-plot ${PROJECT_BINARY_DIR}/resolvent-plot
    SYMBOLIC)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The Resolvent developers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, python3-scipy, python3-matplotlib, python3-pil, python3-vtk9 | python3-paraview")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libopenblas0-serial, python3-meshio, python3-h5py, python3-gmsh")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, libdeal.ii-dev")
  include(CPack)
endif()
