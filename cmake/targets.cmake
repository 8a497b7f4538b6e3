# What every target of the project has in common.

# The language and the warnings. The warnings are private, so they never reach a user's code.
function(tactus_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wcast-qual -Wimplicit-fallthrough
    $<$<BOOL:${TACTUS_WERROR}>:-Werror>)
endfunction()

# An installed library, tactus::NAME, with its public headers in include/ and the rest in src/.
function(tactus_library name)
  set(target tactus_${name})
  add_library(${target} ${ARGN})
  add_library(tactus::${name} ALIAS ${target})
  tactus_target(${target})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  install(TARGETS ${target} EXPORT tactus)
  install(DIRECTORY include/ TYPE INCLUDE)
endfunction()
