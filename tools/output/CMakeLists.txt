# Tables, JSON and CSV, of which the report library and the program make their results.
tactus_report_part(output
  src/chain_output.cpp
  src/csv_file.cpp
  src/deadline_output.cpp
  src/findings.cpp
  src/format.cpp
  src/run_output.cpp
  src/statistics_output.cpp)
target_link_libraries(tactus_output INTERFACE tactus::runtime nlohmann_json::nlohmann_json)
# Nearly all of its users' build goes on the headers of nlohmann-json and CLI11, and none of their
# time does.
target_compile_options(tactus_output INTERFACE $<$<CONFIG:Release>:-O1>)
