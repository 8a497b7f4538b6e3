# Examples are for reading and for `tactus example`. They are not installed.
add_library(tactus_examples INTERFACE)
target_include_directories(tactus_examples INTERFACE .)
target_link_libraries(tactus_examples INTERFACE tactus::runtime)
