find_package(tomlplusplus 3 REQUIRED)

tactus_library(machine src/machines.cpp src/read.cpp)
target_link_libraries(tactus_machine
  PUBLIC tactus::runtime PRIVATE tactus_text fmt::fmt tomlplusplus::tomlplusplus)
