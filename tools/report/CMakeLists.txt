find_package(nlohmann_json 3 REQUIRED)
if(DEFINED ENV{CHART_JS})
  set(CHART_JS $ENV{CHART_JS})
endif()
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
  DOC "Chart.js 3, which every report carries (Debian: libjs-chart.js)")

# The page goes into the program as one string, with the library and the script in it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.html charts.js ${CHART_JS})
file(READ ${CHART_JS} chart_library)
string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" chart_library "${chart_library}")
file(READ charts.js chart_script)
file(READ page.html page)
string(CONFIGURE "${page}" page @ONLY)
configure_file(blank_page.cpp.in blank_page.cpp @ONLY)

add_library(tactus_report STATIC
  report/page.cpp report/timeline.cpp ${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp)
tactus_target(tactus_report)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/blank_page.cpp PROPERTIES
  COMPILE_OPTIONS -Wno-overlength-strings)
target_include_directories(tactus_report PUBLIC .)
target_link_libraries(tactus_report PUBLIC tactus::runtime PRIVATE nlohmann_json::nlohmann_json)
