# See hooks.cpp. These objects take the place of the static library's own.
set(runtime ${PROJECT_SOURCE_DIR}/runtime/src)
file(GLOB watched ${runtime}/links/*.cpp)
list(APPEND watched ${runtime}/worker/party.cpp ${runtime}/worker/worker.cpp ${runtime}/logical/logical_worker.cpp
  ${runtime}/logical/lockstep_worker.cpp)
set_source_files_properties(${watched} PROPERTIES
  COMPILE_OPTIONS "-fsanitize=thread;-O1;$<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>")

add_executable(bench_sharing EXCLUDE_FROM_ALL main.cpp hooks.cpp ${watched})
add_dependencies(benchmarks bench_sharing)
add_dependencies(bench_sharing tactus_program)
tactus_target(bench_sharing)
target_include_directories(bench_sharing PRIVATE .. ${runtime})
target_include_directories(bench_sharing SYSTEM PRIVATE ${CONCURRENTQUEUE_INCLUDE_DIR})
target_link_libraries(bench_sharing PRIVATE
  tactus::noc tactus::synthetic tactus_locations fmt::fmt nlohmann_json::nlohmann_json)
target_link_options(bench_sharing PRIVATE
  LINKER:--wrap=_ZN6tactus6detail5Party4turnEv LINKER:--wrap=memcpy)
