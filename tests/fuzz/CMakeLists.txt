add_executable(tactus_fuzzer parsers.cpp)
tactus_target(tactus_fuzzer)
target_include_directories(tactus_fuzzer PRIVATE .. ../../runtime/src ../../models/noc/src
  ../../tools/command/include)
target_compile_options(tactus_fuzzer PRIVATE -fsanitize=fuzzer)
target_link_options(tactus_fuzzer PRIVATE -fsanitize=fuzzer)
target_link_libraries(tactus_fuzzer PRIVATE tactus::machine tactus::noc tactus_locations fmt::fmt)

# Only the parsers guide it. Counters in the engine would slow every other test of this build.
function(guide_by target folder)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/${folder}/)
  # CMake would build each source that has an option of its own by itself, so these get one unit.
  set_property(SOURCE ${ARGN} TARGET_DIRECTORY ${target} PROPERTY HEADER_FILE_ONLY ON)
  set(unit ${CMAKE_CURRENT_BINARY_DIR}/${target}_parsers.cpp)
  list(JOIN ARGN "\"\n#include \"" sources)
  file(CONFIGURE OUTPUT ${unit} CONTENT "#include \"${sources}\"\n")
  target_sources(${target} PRIVATE ${unit})
  set_property(SOURCE ${unit} TARGET_DIRECTORY ${target}
    APPEND PROPERTY COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
endfunction()
guide_by(tactus_runtime runtime/src
  checkpoint/archive.cpp checkpoint/checkpoint.cpp checkpoint/model_state.cpp checkpoint/saved_run.cpp
  host/cpu_quota.cpp gateway/endpoint.cpp gateway/lines.cpp model/time.cpp recording/recording.cpp)
guide_by(tactus_text models/text/src csv.cpp file.cpp)
guide_by(tactus_machine models/machine/src placement.cpp read.cpp toml_file.cpp)
guide_by(tactus_noc models/noc/src
  config/ranges.cpp config/read.cpp config/router_rules.cpp config/rules.cpp config/syntax.cpp
  config/traffic_rules.cpp config/values.cpp
  topology/network_file.cpp traffic/byte_stream.cpp traffic/netrace.cpp traffic/trace.cpp)

function(fuzz parser seed runs)
  add_test(NAME Fuzz.AcceptsOrRefusesAnyInput/${parser}
    COMMAND tactus_fuzzer -seed=1 -runs=${runs} -max_len=4096 -verbosity=0
            -seed_inputs=${CMAKE_CURRENT_SOURCE_DIR}/${seed})
  set_tests_properties(Fuzz.AcceptsOrRefusesAnyInput/${parser} PROPERTIES ENVIRONMENT PARSER=${parser})
endfunction()
fuzz(config ../formats/1/network.cfg 10000)
fuzz(network ../formats/1/network.net 5000)
fuzz(netrace ../formats/1/miss.tra 10000)
fuzz(design ../formats/1/model.toml 10000)
fuzz(placement ../formats/1/placement.toml 10000)
fuzz(packets ../formats/1/packets.csv 20000)
fuzz(recording ../formats/1/run.tape 20000)
fuzz(checkpoint ../formats/1/chain.save 10000)
fuzz(lines words.txt 20000)
fuzz(words words.txt 10000)
