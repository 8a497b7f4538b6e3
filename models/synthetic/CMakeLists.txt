tactus_library(synthetic src/devstone.cpp src/phold.cpp)
target_link_libraries(tactus_synthetic PUBLIC tactus::runtime PRIVATE fmt::fmt)
