# Shared by the readers of files and by the reports. Its headers are not installed.
add_library(tactus_text STATIC src/csv.cpp src/file.cpp src/nearest.cpp src/printable.cpp)
tactus_target(tactus_text)
set_target_properties(tactus_text PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON)
target_include_directories(tactus_text
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(tactus_text PRIVATE tactus::runtime fmt::fmt)
tactus_install(tactus_text ${CMAKE_INSTALL_LIBDIR} EXPORT tactus)
