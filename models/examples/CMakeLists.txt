# Examples are for reading and for `tactus example`. Only their files are installed.
add_library(tactus_examples INTERFACE)
target_include_directories(tactus_examples INTERFACE .)
target_compile_definitions(tactus_examples INTERFACE
  TACTUS_MODELS="${CMAKE_CURRENT_SOURCE_DIR}/files")
target_link_libraries(tactus_examples INTERFACE tactus::cells tactus::runtime)
