# A user's project. It fetches Tactus from FROM_GIT if that is given, and otherwise finds it.
cmake_minimum_required(VERSION 3.25)
project(tactus_user LANGUAGES CXX)
enable_testing()

if(FROM_GIT)
  include(FetchContent)
  FetchContent_Declare(tactus GIT_REPOSITORY ${FROM_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(tactus)
else()
  find_package(tactus 1.0 REQUIRED)
  find_package(GTest REQUIRED)
  file(GLOB api_tests ../../api/*.cpp)
  add_executable(api_test EXCLUDE_FROM_ALL ${api_tests})
  target_link_libraries(api_test PRIVATE
    tactus::runtime tactus::cells tactus::machine tactus::noc tactus::report tactus::synthetic
    GTest::gmock_main)
  add_executable(racing_models EXCLUDE_FROM_ALL racing_models.cpp)
  target_link_libraries(racing_models PRIVATE tactus::runtime)
endif()

add_executable(small_mesh small_mesh.cpp)
target_link_libraries(small_mesh PRIVATE tactus::noc)
