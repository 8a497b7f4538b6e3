# The target api-reference, which has Doxygen make HTML pages from the public headers. It is not
# part of `all`, and without Doxygen it only says what to install.
find_program(TACTUS_DOXYGEN doxygen)

set(api_folder ${PROJECT_BINARY_DIR}/api)
if(TACTUS_DOXYGEN)
  # Doxygen would leave the pages of classes that no longer exist.
  add_custom_target(api-reference
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${api_folder}
    COMMAND ${CMAKE_COMMAND} -E env TACTUS_VERSION=${PROJECT_VERSION} TACTUS_API=${api_folder}
      ${TACTUS_DOXYGEN} cmake/api/Doxyfile
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    COMMENT "Making ${api_folder}/index.html"
    VERBATIM)
else()
  add_custom_target(api-reference
    COMMAND ${CMAKE_COMMAND} -E echo
      "api-reference needs Doxygen: install doxygen, and then run cmake ${PROJECT_BINARY_DIR}"
    COMMAND ${CMAKE_COMMAND} -E false
    VERBATIM)
endif()

if(TACTUS_BUILD_TESTS AND TACTUS_DOXYGEN)
  add_test(NAME ApiReference.CoversEveryPublicHeaderWithNoMalformedComment
    COMMAND ${CMAKE_COMMAND} -DDOXYGEN=${TACTUS_DOXYGEN} -DOUTPUT=${PROJECT_BINARY_DIR}/api-test
      -P tests/manual/api_reference.cmake
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endif()
