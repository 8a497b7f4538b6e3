set_directory_properties(PROPERTIES LABELS manual)

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages} extract fragments_test.cpp)
set(blocks ${CMAKE_CURRENT_BINARY_DIR}/blocks)
file(REMOVE_RECURSE ${blocks})

foreach(page IN LISTS pages)
  cmake_path(GET page STEM name)
  execute_process(COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/extract ${page} ${blocks}/${name}
    COMMAND_ERROR_IS_FATAL ANY)
  if(TARGET tactus::cluster OR NOT name STREQUAL clusters)
    add_test(NAME Manual.WorksAsItSays/${name}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/follow ${page} ${PROJECT_BINARY_DIR})
    # Some are long, and ctest would otherwise start them last.
    set_tests_properties(Manual.WorksAsItSays/${name} PROPERTIES COST 5)
  endif()
endforeach()

file(READ fragments_test.cpp harness)
file(GLOB_RECURSE fragments RELATIVE ${blocks} ${blocks}/*.inc)
foreach(fragment IN LISTS fragments)
  if(NOT harness MATCHES "#include \"${fragment}\"")
    message(FATAL_ERROR "fragments_test.cpp does not compile the manual's ${fragment}")
  endif()
endforeach()

tactus_tests(manual fragments_test.cpp)
target_include_directories(tactus_manual_test SYSTEM PRIVATE ${blocks})
target_link_libraries(tactus_manual_test PRIVATE tactus_examples tactus_locations)
