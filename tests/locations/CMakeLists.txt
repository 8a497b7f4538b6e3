# Gives the tests and the benchmarks the macros of locations.hpp.
add_library(tactus_locations STATIC locations.cpp)
tactus_target(tactus_locations)
target_compile_definitions(tactus_locations PRIVATE
  CHECKOUT_FOLDER="${PROJECT_SOURCE_DIR}" PROGRAMS_FOLDER="$<TARGET_FILE_DIR:tactus_program>")
target_include_directories(tactus_locations INTERFACE .)
target_compile_options(tactus_locations INTERFACE "SHELL:-include locations.hpp")
