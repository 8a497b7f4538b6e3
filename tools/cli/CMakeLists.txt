find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_executable(tactus_program
  analysis_output.cpp
  analyze_command.cpp
  csv_file.cpp
  deadline_output.cpp
  example_command.cpp
  host_command.cpp
  main.cpp
  model_file_commands.cpp
  noc_command.cpp
  noc_output.cpp
  noc_page.cpp
  noc_studies.cpp
  output.cpp
  output_file.cpp
  outside.cpp
  paper_examples.cpp
  run_flags.cpp
  run_page.cpp
  runner.cpp
  supervisor.cpp)
tactus_target(tactus_program)
set_target_properties(tactus_program PROPERTIES OUTPUT_NAME tactus)
target_compile_definitions(tactus_program PRIVATE TACTUS_VERSION="${PROJECT_VERSION}")
target_link_libraries(tactus_program PRIVATE
  tactus::machine tactus::noc tactus::synthetic tactus_examples tactus_report
  CLI11::CLI11 nlohmann_json::nlohmann_json fmt::fmt Threads::Threads)
install(TARGETS tactus_program)
