add_executable(tactus_program
  analyze_command.cpp
  cell_examples.cpp
  clustered.cpp
  example_command.cpp
  host_command.cpp
  main.cpp
  model_file_commands.cpp
  noc_command.cpp
  noc_files.cpp
  noc_studies.cpp
  outside.cpp
  study_examples.cpp
  papers/building_command.cpp
  papers/building_figures.cpp
  papers/jitter_command.cpp
  papers/jitter_figures.cpp
  papers/multires_command.cpp
  papers/papers.cpp
  papers/robot_command.cpp
  papers/robot_figures.cpp
  papers/switch_command.cpp
  papers/switch_figures.cpp)
target_include_directories(tactus_program PRIVATE .)
tactus_target(tactus_program)
# Nearly all of its build would go on the headers of CLI11 and nlohmann-json, again and again.
set_target_properties(tactus_program PROPERTIES
  OUTPUT_NAME tactus UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set(module_folder ${CMAKE_INSTALL_FULL_LIBDIR}/tactus)
cmake_path(RELATIVE_PATH module_folder BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
target_compile_definitions(tactus_program PRIVATE
  TACTUS_MPI_MODULE="tactus_mpi.so" TACTUS_MODULE_FOLDER="${module_folder}")
target_link_libraries(tactus_program PRIVATE
  tactus::noc tactus::report tactus::synthetic tactus_command tactus_examples tactus_output
  fmt::fmt Threads::Threads ${CMAKE_DL_LIBS})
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
