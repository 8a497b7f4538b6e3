# What every target of the project has in common.

# The language and the warnings. The warnings are private, so they never reach a user's code.
function(tactus_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wcast-qual -Wimplicit-fallthrough
    # libstdc++ 12 uses a function that it deprecates, inside std::stable_sort.
    $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>
    $<$<BOOL:${TACTUS_WERROR}>:-Werror>)
  if(CMAKE_UNITY_BUILD)
    # It would take the names of one file for shadows of another's.
    target_compile_options(${target} PRIVATE -Wno-shadow)
  endif()
endfunction()

# Builds each group of folders of src/, such as `plan|model`, as one unit. Most of a source's build
# goes on its headers, and a unit reads them once. The files after APART stay by themselves.
function(tactus_unite target)
  if(CMAKE_UNITY_BUILD)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 "" "" "" APART)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(group IN LISTS _UNPARSED_ARGUMENTS)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "^src/(${group})/")
    list(REMOVE_ITEM sources ${_APART})
    string(MAKE_C_IDENTIFIER ${group} name)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endfunction()

# Installs a target in a folder, from which it finds shared libraries wherever the prefix is moved.
function(tactus_install target folder)
  if(NOT TACTUS_INSTALL)
    return()
  endif()
  if(BUILD_SHARED_LIBS)
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE here)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR BASE_DIRECTORY ${here} OUTPUT_VARIABLE way)
    set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH $ORIGIN/${way})
  endif()
  install(TARGETS ${target} ${ARGN} DESTINATION ${folder})
endfunction()

# An installed library, tactus::NAME, with its public headers in include/ and the rest in src/.
function(tactus_library name)
  set(target tactus_${name})
  add_library(${target} ${ARGN})
  add_library(tactus::${name} ALIAS ${target})
  tactus_target(${target})
  # Releases keep to the API and not to the ABI, since much of the engine is inlined into models.
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  tactus_install(${target} ${CMAKE_INSTALL_LIBDIR} EXPORT tactus)
  if(TACTUS_INSTALL)
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()
