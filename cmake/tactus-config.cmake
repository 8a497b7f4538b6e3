# Provides tactus::runtime, tactus::report, and the model libraries such as tactus::noc.
include(CMakeFindDependencyMacro)

find_dependency(Threads)
find_dependency(fmt 9)
find_dependency(TBB 2021.6 COMPONENTS tbb)
find_dependency(tomlplusplus 3)
find_dependency(hwy 1.0.3)
find_dependency(BZip2)
find_dependency(PkgConfig)
pkg_check_modules(hwloc QUIET IMPORTED_TARGET hwloc>=2.5)
if(NOT hwloc_FOUND)
  set(tactus_FOUND FALSE)
  set(tactus_NOT_FOUND_MESSAGE "Tactus needs hwloc 2.5 or later (Debian: libhwloc-dev)")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/tactus-targets.cmake)

if("report" IN_LIST tactus_FIND_COMPONENTS AND NOT TARGET tactus::report)
  set(tactus_FOUND FALSE)
  set(tactus_NOT_FOUND_MESSAGE "This Tactus was built without CLI11 or Chart.js")
  return()
endif()

# Only a project that asks for the component needs MPI.
if("cluster" IN_LIST tactus_FIND_COMPONENTS)
  if(NOT TARGET tactus::cluster)
    set(tactus_FOUND FALSE)
    set(tactus_NOT_FOUND_MESSAGE "This Tactus was built without MPI")
    return()
  endif()
  find_dependency(MPI 3 COMPONENTS CXX)
endif()
