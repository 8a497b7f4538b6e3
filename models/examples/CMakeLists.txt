# Examples are for reading and for `tactus example`. Only their files are installed.
add_library(tactus_examples INTERFACE)
target_include_directories(tactus_examples INTERFACE .)
target_link_libraries(tactus_examples INTERFACE tactus::cells tactus::runtime)
