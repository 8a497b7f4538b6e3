cmake_minimum_required(VERSION 3.25)
project(tactus VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A runtime for real-time, parallel discrete-event models")

option(TACTUS_BUILD_PROGRAM "Build the tactus program" ${PROJECT_IS_TOP_LEVEL})
option(TACTUS_BUILD_TESTS "Build the tests" OFF)
option(TACTUS_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(TACTUS_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/targets.cmake)

find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(TBB 2021.5 REQUIRED COMPONENTS tbb)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc>=2.5)

add_subdirectory(runtime)
add_subdirectory(models)
if(TACTUS_BUILD_PROGRAM OR TACTUS_BUILD_TESTS OR TACTUS_BUILD_BENCHMARKS)
  add_subdirectory(tools/report)
  add_subdirectory(tools/cli)
endif()
if(TACTUS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TACTUS_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()

include(cmake/package.cmake)
