find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
include(GoogleTest)

add_library(tactus_test_main OBJECT support/main.cpp)
tactus_target(tactus_test_main)
target_link_libraries(tactus_test_main PUBLIC GTest::gmock)

# How test code is compiled. Most of its build goes on GoogleTest's headers, and its work is in the
# libraries. So it is not optimised, and is built in even units of up to 18 files.
function(tactus_test_code target)
  tactus_target(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${target} PRIVATE -O0)
  # An assertion holds the name of its file, which for ccache must be the same in every checkout.
  target_compile_options(${target} PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources files)
  math(EXPR units "(${files} + 17) / 18")
  math(EXPR batch "(${files} + ${units} - 1) / ${units}")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${batch})
endfunction()

# The test program tactus_AREA_test, which sees only public headers. Its tests have the label AREA.
function(tactus_tests area)
  set(target tactus_${area}_test)
  add_executable(${target} ${ARGN})
  tactus_test_code(${target})
  target_link_libraries(${target} PRIVATE
    tactus_test_main tactus::cells tactus::machine tactus::noc tactus::report tactus::synthetic)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${area})
  set_property(DIRECTORY APPEND PROPERTY TACTUS_TEST_PROGRAMS ${target})
endfunction()

add_executable(pipeline ../examples/pipeline/main.cpp)
tactus_target(pipeline)
target_link_libraries(pipeline PRIVATE tactus::report)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
list(FILTER support EXCLUDE REGEX "/main.cpp$")
add_library(tactus_test_support STATIC ${support})
tactus_test_code(tactus_test_support)
target_include_directories(tactus_test_support PUBLIC
  ../runtime/src ../models/noc/src ../tools/report/src)
target_link_libraries(tactus_test_support PUBLIC
  tactus::machine tactus_examples tactus_locations tactus_text GTest::gmock
  PkgConfig::hwloc TBB::tbb rapidcheck nlohmann_json::nlohmann_json fmt::fmt)

# One that sees private headers too, of every source under the folders that follow.
function(tactus_test_area area)
  set(sources)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
    list(APPEND sources ${found})
  endforeach()
  list(REMOVE_ITEM sources runtime/run/allocation_test.cpp)
  if(NOT TARGET tactus::cluster)
    list(REMOVE_ITEM sources tools/mpi_test.cpp)
  endif()
  tactus_tests(${area} ${sources})
  target_link_libraries(tactus_${area}_test PRIVATE tactus_test_support)
endfunction()

tactus_test_area(runtime runtime)
tactus_test_area(models models)
tactus_test_area(tools tools formats)
add_dependencies(tactus_tools_test tactus_program pipeline)

file(GLOB api_tests CONFIGURE_DEPENDS api/*.cpp)
tactus_tests(api ${api_tests})

get_property(programs DIRECTORY PROPERTY TACTUS_TEST_PROGRAMS)
file(CONFIGURE OUTPUT labels.cmake CONTENT [[
set(programs @programs@)
include("@CMAKE_CURRENT_SOURCE_DIR@/apply_labels.cmake")
]] @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/labels.cmake)

# Optimising nlohmann-json and CLI11 with the sanitizers' checks in them takes minutes, and the
# tests spend little time there.
if(CMAKE_CXX_FLAGS MATCHES -fsanitize=address)
  target_compile_options(tactus_program PRIVATE -O0)
  target_compile_options(tactus_report PRIVATE -O0)
endif()

if(TACTUS_BUILD_FUZZER)
  add_subdirectory(fuzz)
endif()

# The rest replaces the allocator, or does not run the code of this build.
if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  return()
endif()
tactus_tests(allocation runtime/run/allocation_test.cpp)
add_subdirectory(manual)
add_subdirectory(package)
add_subdirectory(protocol)
