if(DEFINED ENV{CHART_JS})
  set(CHART_JS $ENV{CHART_JS})
endif()
# A project that takes Tactus in for its runtime alone need not have these.
if(needs_program)
  set(required REQUIRED)
endif()
find_package(CLI11 2 QUIET ${required})
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js ${required}
  DOC "Chart.js 3, which every report carries (Debian: libjs-chart.js)")
if(NOT CLI11_FOUND OR NOT CHART_JS)
  message(STATUS "tactus::report is left out, since it needs CLI11 and Chart.js")
  return()
endif()
find_package(nlohmann_json 3 REQUIRED)

# The page goes into the library as one string, with Chart.js and the script in it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
  src/page/page.html src/page/charts.js ${CHART_JS})
file(READ ${CHART_JS} chart_library)
string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" chart_library "${chart_library}")
file(READ src/page/charts.js chart_script)
file(READ src/page/page.html page)
string(CONFIGURE "${page}" page @ONLY)
configure_file(src/page/blank_page.cpp.in blank_page.cpp @ONLY)

tactus_library(report
  src/command/application.cpp
  src/command/findings.cpp
  src/command/program.cpp
  src/command/run_flags.cpp
  src/command/runner.cpp
  src/command/slips.cpp
  src/command/supervisor.cpp
  src/output/chain_output.cpp
  src/output/csv_file.cpp
  src/output/deadline_output.cpp
  src/output/format.cpp
  src/output/run_output.cpp
  src/output/statistics_output.cpp
  src/output/transition_output.cpp
  src/page/film.cpp
  src/page/measures_page.cpp
  src/page/page.cpp
  src/page/run_page.cpp
  src/page/timeline.cpp
  src/study/analysis.cpp
  src/study/analysis_output.cpp
  src/study/load_sweep.cpp
  src/study/load_sweep_output.cpp
  src/study/replications.cpp
  src/study/replications_output.cpp
  src/study/response_output.cpp
  src/study/side_by_side.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp)
tactus_unite(tactus_report "output|page|study|command")
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp PROPERTY
  COMPILE_OPTIONS -Wno-overlength-strings)
# oneTBB's inline half must be as hidden from ThreadSanitizer as its library is, and no
# program's own copy of it may take its place.
set_source_files_properties(src/study/side_by_side.cpp PROPERTIES
  COMPILE_OPTIONS "-fno-sanitize=thread;-fvisibility=hidden" SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(tactus_report PUBLIC tactus::machine PRIVATE
  tactus_text fmt::fmt TBB::tbb Threads::Threads $<BUILD_INTERFACE:tactus_report_parts>)

# For the library and the program, which shares its private parts.
add_library(tactus_report_parts INTERFACE)
target_include_directories(tactus_report_parts INTERFACE src)
target_link_libraries(tactus_report_parts INTERFACE CLI11::CLI11 nlohmann_json::nlohmann_json)
# An application may have another release of CLI11, whose inline functions would be taken for ours.
target_compile_definitions(tactus_report_parts INTERFACE CLI=TactusCLI)
# Nearly all of their build goes on the headers of those two, and none of their time does.
target_compile_options(tactus_report_parts INTERFACE $<$<CONFIG:Release>:-O1>)
