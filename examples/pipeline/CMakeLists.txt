# An application of its own, built against an installed Tactus.
cmake_minimum_required(VERSION 3.25)
project(pipeline LANGUAGES CXX)

find_package(tactus REQUIRED COMPONENTS report)

add_executable(pipeline main.cpp)
target_link_libraries(pipeline PRIVATE tactus::report)
