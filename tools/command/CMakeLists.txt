# What every command line has in common, the program's and that of run_main: flags, the supervision
# of a run, its files and the exit status.
tactus_report_part(command
  src/application.cpp
  src/fatal_signals.cpp
  src/logs.cpp
  src/print_run.cpp
  src/program.cpp
  src/run_flags.cpp
  src/runner.cpp
  src/slips.cpp
  src/supervisor.cpp)
target_link_libraries(tactus_command INTERFACE tactus_output CLI11::CLI11 fmt::fmt)
# An application may have another release of CLI11, whose inline functions would be taken for ours.
target_compile_definitions(tactus_command INTERFACE CLI=TactusCLI)
