find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
include(GoogleTest)

add_library(tactus_test_main OBJECT support/main.cpp)
tactus_target(tactus_test_main)
target_link_libraries(tactus_test_main PUBLIC GTest::gmock)

function(tactus_tests target)
  add_executable(${target} ${ARGN})
  tactus_target(${target})
  target_include_directories(${target} PRIVATE .)
  # The work is in the libraries, and the build's time would go on GoogleTest's headers.
  target_compile_options(${target} PRIVATE -O0)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 22)
  target_link_libraries(${target} PRIVATE
    tactus_test_main tactus::cells tactus::machine tactus::noc tactus::report tactus::synthetic)
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)
endfunction()

add_executable(pipeline ../examples/pipeline/main.cpp)
tactus_target(pipeline)
target_link_libraries(pipeline PRIVATE tactus::report)

tactus_tests(tactus_tests
  formats/checkpoint_test.cpp
  formats/example_recordings_test.cpp
  formats/network_file_test.cpp
  formats/stored_test.cpp
  formats/study_files_test.cpp
  formats/workload_files_test.cpp
  models/cells/space_test.cpp
  models/examples/dissertation_test.cpp
  models/examples/robot_test.cpp
  models/examples/switch_test.cpp
  models/machine/analysis_test.cpp
  models/machine/machine_test.cpp
  models/noc/allocator_test.cpp
  models/noc/checkpoint_test.cpp
  models/noc/config_test.cpp
  models/noc/kernel_test.cpp
  models/noc/library_test.cpp
  models/noc/network_test.cpp
  models/noc/options_test.cpp
  models/noc/player_test.cpp
  models/noc/reference_test.cpp
  models/noc/soundness_test.cpp
  models/noc/statistics_test.cpp
  models/noc/study_test.cpp
  models/noc/topology_test.cpp
  models/noc/trace_test.cpp
  models/noc/workload_test.cpp
  models/synthetic/synthetic_test.cpp
  models/text/csv_test.cpp
  models/text/file_test.cpp
  runtime/admission/guarantee_test.cpp
  runtime/admission/scheduling_test.cpp
  runtime/chains/chain_test.cpp
  runtime/checkpoint/checkpoint_test.cpp
  runtime/cluster/cluster_test.cpp
  runtime/cluster/link_test.cpp
  runtime/cluster/outside_test.cpp
  runtime/dynamic/dynamic_test.cpp
  runtime/dynamic/restructure_test.cpp
  runtime/events/timers_test.cpp
  runtime/gateway/gateway_test.cpp
  runtime/host/host_test.cpp
  runtime/host/memory_test.cpp
  runtime/host/topology_test.cpp
  runtime/io/activity_test.cpp
  runtime/io/inlet_test.cpp
  runtime/io/output_file_test.cpp
  runtime/links/mailbox_test.cpp
  runtime/logical/lockstep_test.cpp
  runtime/logical/select_test.cpp
  runtime/logical/window_test.cpp
  runtime/io/pause_and_fork_test.cpp
  runtime/model/actor_test.cpp
  runtime/model/assembly_test.cpp
  runtime/model/random_test.cpp
  runtime/model/statistics_test.cpp
  runtime/model/task_test.cpp
  runtime/model/time_test.cpp
  runtime/plan/load_test.cpp
  runtime/plan/mistakes_test.cpp
  runtime/plan/placement_test.cpp
  runtime/preemption/preemption_test.cpp
  runtime/profile/histogram_test.cpp
  runtime/profile/profiler_test.cpp
  runtime/profile/transition_log_test.cpp
  runtime/realtime/realtime_test.cpp
  runtime/replay/replay_test.cpp
  runtime/run/equivalence_test.cpp
  runtime/run/failure_test.cpp
  runtime/run/hosting_test.cpp
  runtime/run/limits_test.cpp
  runtime/run/semantics_test.cpp
  runtime/run/soak_test.cpp
  support/pipelines.cpp
  support/sketch.cpp
  support/sketch_models.cpp
  tools/application_test.cpp
  tools/booksim_test.cpp
  tools/checkpoint_test.cpp
  tools/cli_test.cpp
  tools/input_test.cpp
  tools/model_file_test.cpp
  tools/noc_test.cpp
  tools/outside_test.cpp
  tools/picture_test.cpp
  tools/study_test.cpp
  tools/trace_test.cpp)
if(TARGET tactus::cluster)
  target_sources(tactus_tests PRIVATE tools/mpi_test.cpp)
endif()
target_include_directories(tactus_tests PRIVATE ../runtime/src ../models/noc/src ../tools/report/src)
target_link_libraries(tactus_tests PRIVATE
  tactus_examples tactus_text PkgConfig::hwloc TBB::tbb rapidcheck nlohmann_json::nlohmann_json fmt::fmt)
target_compile_definitions(tactus_tests PRIVATE
  TACTUS_TESTS="${CMAKE_CURRENT_SOURCE_DIR}" TACTUS_PROGRAM="$<TARGET_FILE:tactus_program>"
  TACTUS_PIPELINE="$<TARGET_FILE:pipeline>")
add_dependencies(tactus_tests tactus_program pipeline)

file(GLOB api_tests CONFIGURE_DEPENDS api/*.cpp)
tactus_tests(tactus_api_test ${api_tests})

if(TACTUS_BUILD_FUZZER)
  add_subdirectory(fuzz)
endif()

# The rest replaces the allocator, or does not run the code of this build.
if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  return()
endif()
tactus_tests(tactus_allocation_test runtime/run/allocation_test.cpp)
add_subdirectory(manual)
add_subdirectory(package)
add_subdirectory(protocol)
