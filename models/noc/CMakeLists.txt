tactus_library(noc
  src/blueprint.cpp
  src/config/catalogue.cpp
  src/config/read.cpp
  src/config/rules.cpp
  src/config/syntax.cpp
  src/config/values.cpp
  src/deadlock.cpp
  src/network.cpp
  src/period.cpp
  src/router/allocator.cpp
  src/router/crossbar.cpp
  src/router/router.cpp
  src/simulation.cpp
  src/terminal.cpp
  src/traffic.cpp)
target_link_libraries(tactus_noc PUBLIC tactus::runtime PRIVATE tactus_text fmt::fmt)
