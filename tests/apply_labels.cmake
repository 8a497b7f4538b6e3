# Read by ctest: gives tests the labels in labels.cmake, and adds a test that each name there exists.
# `programs` names the test programs, and PROGRAM_TESTS holds the tests of each one that is built.
set(tests)
set(all_are_built ON)
foreach(program IN LISTS programs)
  list(APPEND tests ${${program}_TESTS})
  if(NOT DEFINED ${program}_TESTS)
    set(all_are_built OFF)
  endif()
endforeach()

function(label label)
  foreach(name IN LISTS ARGN)
    string(REGEX REPLACE "[^A-Za-z0-9_/]" "\\\\\\0" literal "${name}")
    set(found ${tests})
    list(FILTER found INCLUDE REGEX "^${literal}$|^${literal}/[^.]*$")
    if(found)
      # A cost has ctest start them first, so that no long test is left to run alone at the end.
      set_tests_properties(${found} PROPERTIES LABELS ${label} COST 10)
    else()
      list(APPEND unknown ${name})
    endif()
  endforeach()
  set(unknown ${unknown} PARENT_SCOPE)
endfunction()

set(unknown)
include(${CMAKE_CURRENT_LIST_DIR}/labels.cmake)

if(all_are_built)
  add_test(Labels.NameOnlyTestsThatExist sh -c
    "for name; do echo \"tests/labels.cmake: no test is named $name\"; done; test $# = 0" sh ${unknown})
endif()
