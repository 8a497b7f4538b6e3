# Installs what find_package(tactus) looks for, the manual, and the files of the examples.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tactus)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/tactus-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(EXPORT tactus NAMESPACE tactus:: FILE tactus-targets.cmake DESTINATION ${package_dir})
install(FILES cmake/tactus-config.cmake ${PROJECT_BINARY_DIR}/tactus-config-version.cmake
  DESTINATION ${package_dir})
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY models/examples/files/ DESTINATION ${CMAKE_INSTALL_DATADIR}/tactus/examples)
