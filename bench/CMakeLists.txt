find_package(benchmark REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
pkg_check_modules(systemc REQUIRED IMPORTED_TARGET systemc)

add_custom_target(benchmarks)

function(tactus_benchmark name)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${name}.cpp)
  add_dependencies(benchmarks bench_${name})
  tactus_target(bench_${name})
  target_link_libraries(bench_${name} PRIVATE fmt::fmt ${ARGN})
endfunction()

tactus_benchmark(speed tactus::noc tactus::synthetic benchmark::benchmark_main)
tactus_benchmark(timing tactus_examples)
tactus_benchmark(injection tactus::runtime)
target_include_directories(bench_injection SYSTEM PRIVATE ${CONCURRENTQUEUE_INCLUDE_DIR})
tactus_benchmark(switch tactus_examples)
tactus_benchmark(autoware tactus_examples)
tactus_benchmark(overload tactus::machine tactus_examples)
tactus_benchmark(preemption tactus::runtime)
tactus_benchmark(trace tactus::machine tactus::noc tactus_examples)
tactus_benchmark(admission tactus_examples benchmark::benchmark_main)
target_include_directories(bench_admission PRIVATE ../runtime/src)
tactus_benchmark(phold_systemc tactus::synthetic PkgConfig::systemc)
# Debian's SystemC is built as C++17, and checks that its users say the same.
target_compile_definitions(bench_phold_systemc PRIVATE SC_CPLUSPLUS=201703L)

foreach(name cells cluster growth kernels peers scaling)
  tactus_benchmark(${name} tactus::noc CLI11::CLI11 nlohmann_json::nlohmann_json)
  target_include_directories(bench_${name} SYSTEM PRIVATE ${CONCURRENTQUEUE_INCLUDE_DIR})
  target_compile_definitions(bench_${name} PRIVATE
    TACTUS_PROGRAM="$<TARGET_FILE:tactus_program>"
    SYSTEMC_PROGRAM="$<TARGET_FILE:bench_phold_systemc>"
    BASE_CONFIG="${PROJECT_SOURCE_DIR}/tests/models/noc/data/base.cfg")
  add_dependencies(bench_${name} tactus_program bench_phold_systemc)
endforeach()
target_link_libraries(bench_cells PRIVATE tactus_examples)
if(NOT BUILD_SHARED_LIBS)
  add_subdirectory(sharing)
endif()
