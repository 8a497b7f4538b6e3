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
  src/network/booksim_output.cpp
  src/network/booksim_stats.cpp
  src/network/layout.cpp
  src/network/network_output.cpp
  src/network/network_page.cpp
  src/network/pacing_output.cpp
  src/network/sweep_output.cpp
  src/page/film.cpp
  src/page/measures_page.cpp
  src/page/page.cpp
  src/page/run_page.cpp
  src/page/timeline.cpp
  src/run/report_output.cpp
  src/run/transition_output.cpp
  src/study/analysis.cpp
  src/study/analysis_output.cpp
  src/study/load_sweep.cpp
  src/study/load_sweep_output.cpp
  src/study/replications.cpp
  src/study/replications_output.cpp
  src/study/response_output.cpp
  src/study/side_by_side.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp)
# Networks have a unit of their own, so that an application without one does not link the simulator.
tactus_unite(tactus_report "page|run|study" network)
set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp PROPERTY
  COMPILE_OPTIONS -Wno-overlength-strings)
# oneTBB's inline half must be as hidden from ThreadSanitizer as its library is, and no
# program's own copy of it may take its place.
set_source_files_properties(src/study/side_by_side.cpp PROPERTIES
  COMPILE_OPTIONS "-fno-sanitize=thread;-fvisibility=hidden" SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(tactus_report PUBLIC tactus::machine tactus::noc
  PRIVATE tactus_text fmt::fmt TBB::tbb Threads::Threads)

# A part that this library shares with the program. The target tactus_NAME is its interface: the
# headers in its include/, which are not installed. Its code ships in this library, which needs it,
# and joins the library's main unit, so that nlohmann-json is not compiled once more for each part.
function(tactus_report_part name)
  add_library(tactus_${name} INTERFACE)
  target_include_directories(tactus_${name} INTERFACE include)
  target_link_libraries(tactus_report PRIVATE $<BUILD_INTERFACE:tactus_${name}>)
  target_sources(tactus_report PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} TARGET_DIRECTORY tactus_report
    PROPERTIES UNITY_GROUP page_run_study)
endfunction()
add_subdirectory(../output ../output)
add_subdirectory(../command ../command)
