set_directory_properties(PROPERTIES LABELS package)

function(package_test name way)
  add_test(NAME Package.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check ${way} ${PROJECT_BINARY_DIR})
  set_tests_properties(Package.${name} PROPERTIES ENVIRONMENT CXX=${CMAKE_CXX_COMPILER} COST 100)
endfunction()

package_test(IsInstalledAndFoundWhereverItIsMoved installed)
package_test(GivesAnApplicationACleanThreadSanitizerRun sanitized)
package_test(WorksFromItsDeb deb)
package_test(IsFetchedFromGitAndBringsNoTestsOrFlags fetched)
