# An application of its own, built against an installed Tactus.
cmake_minimum_required(VERSION 3.25)
project(thermostat LANGUAGES CXX)

find_package(tactus REQUIRED)

add_executable(thermostat main.cpp)
target_link_libraries(thermostat PRIVATE tactus::runtime)
