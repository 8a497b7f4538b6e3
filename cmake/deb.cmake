# Has cpack make a Debian package of all that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Tactus project")
set(CPACK_PACKAGE_DESCRIPTION "The program, the C++ libraries with their CMake package, and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only a project that builds against the libraries needs these.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "libbz2-dev, libfmt-dev, libhwloc-dev, libhwy-dev, libtbb-dev, libtomlplusplus-dev, pkgconf")
include(CPack)
