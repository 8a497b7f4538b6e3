find_package(tomlplusplus 3 REQUIRED)

tactus_library(machine
  src/analysis/analysis.cpp
  src/analysis/completion.cpp
  src/analysis/demand.cpp
  src/analysis/dormant_loop.cpp
  src/analysis/job_list.cpp
  src/analysis/model_index.cpp
  src/analysis/predicted_schedule.cpp
  src/analysis/response_tests.cpp
  src/analysis/sizing.cpp
  src/analysis/synchronisation.cpp
  src/analysis/walk.cpp
  src/declared/behaviour.cpp
  src/declared/declared.cpp
  src/machines.cpp
  src/placement.cpp
  src/read.cpp
  src/toml_file.cpp)
tactus_unite(tactus_machine "analysis|declared")
target_link_libraries(tactus_machine
  PUBLIC tactus::runtime PRIVATE tactus_text fmt::fmt tomlplusplus::tomlplusplus)
