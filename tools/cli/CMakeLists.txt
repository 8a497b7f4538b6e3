find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_executable(tactus_program
  analysis_output.cpp
  analyze_command.cpp
  booksim_output.cpp
  booksim_stats.cpp
  clustered.cpp
  csv_file.cpp
  deadline_output.cpp
  example_command.cpp
  host_command.cpp
  main.cpp
  model_file_commands.cpp
  noc_command.cpp
  noc_files.cpp
  noc_layout.cpp
  noc_output.cpp
  noc_page.cpp
  noc_studies.cpp
  output.cpp
  outside.cpp
  paper_examples.cpp
  run_flags.cpp
  run_page.cpp
  runner.cpp
  slips.cpp
  supervisor.cpp)
tactus_target(tactus_program)
# Nearly all of its build would go on the headers of CLI11 and nlohmann-json, again and again.
set_target_properties(tactus_program PROPERTIES
  OUTPUT_NAME tactus UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 13)
set(module_folder ${CMAKE_INSTALL_FULL_LIBDIR}/tactus)
cmake_path(RELATIVE_PATH module_folder BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
target_compile_definitions(tactus_program PRIVATE
  TACTUS_MPI_MODULE="tactus_mpi.so" TACTUS_MODULE_FOLDER="${module_folder}")
target_link_libraries(tactus_program PRIVATE
  tactus::machine tactus::noc tactus::synthetic tactus_examples tactus_report tactus_text
  CLI11::CLI11 nlohmann_json::nlohmann_json fmt::fmt Threads::Threads ${CMAKE_DL_LIBS})
tactus_install(tactus_program ${CMAKE_INSTALL_BINDIR})

if(TARGET tactus::cluster)
  add_library(tactus_mpi MODULE mpi_module.cpp)
  tactus_target(tactus_mpi)
  set_target_properties(tactus_mpi PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  target_link_libraries(tactus_mpi PRIVATE tactus::cluster)
  add_dependencies(tactus_program tactus_mpi)
  tactus_install(tactus_mpi ${CMAKE_INSTALL_LIBDIR}/tactus)
endif()
