find_package(benchmark REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

function(tactus_benchmark name)
  add_executable(bench_${name} ${name}.cpp)
  tactus_target(bench_${name})
  target_link_libraries(bench_${name} PRIVATE fmt::fmt ${ARGN})
endfunction()

tactus_benchmark(speed tactus::noc tactus::synthetic benchmark::benchmark_main)
tactus_benchmark(timing tactus_examples)
tactus_benchmark(injection tactus::runtime)
target_include_directories(bench_injection SYSTEM PRIVATE ${CONCURRENTQUEUE_INCLUDE_DIR})
tactus_benchmark(switch tactus_examples)
tactus_benchmark(overload tactus::machine tactus_examples)
tactus_benchmark(admission tactus_examples benchmark::benchmark_main)
target_include_directories(bench_admission PRIVATE ../runtime/src)
tactus_benchmark(booksim nlohmann_json::nlohmann_json)
target_compile_definitions(bench_booksim PRIVATE
  TACTUS_PROGRAM="$<TARGET_FILE:tactus_program>"
  BASE_CONFIG="${PROJECT_SOURCE_DIR}/tests/models/noc/data/base.cfg")
add_dependencies(bench_booksim tactus_program)
