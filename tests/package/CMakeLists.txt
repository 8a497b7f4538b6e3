# A user's project, built against the installed package.
cmake_minimum_required(VERSION 3.25)
project(tactus_user LANGUAGES CXX)

find_package(tactus REQUIRED)

add_executable(first_model first_model.cpp)
target_link_libraries(first_model PRIVATE tactus::runtime)

add_executable(small_mesh small_mesh.cpp)
target_link_libraries(small_mesh PRIVATE tactus::noc)
