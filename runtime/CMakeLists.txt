tactus_library(runtime
  src/admission/controller.cpp
  src/admission/forecast.cpp
  src/admission/influence.cpp
  src/admission/slack_board.cpp
  src/cluster/accord.cpp
  src/cluster/cluster.cpp
  src/cluster/customs.cpp
  src/cluster/exchange.cpp
  src/cluster/hosts.cpp
  src/cluster/partition.cpp
  src/cluster/relay.cpp
  src/cluster/report_fields.cpp
  src/cluster/shared_clock.cpp
  src/cluster/trunk.cpp
  src/engine/bags.cpp
  src/engine/cohort.cpp
  src/engine/engine.cpp
  src/engine/fabric.cpp
  src/engine/fault.cpp
  src/engine/feeder.cpp
  src/engine/intake.cpp
  src/engine/link.cpp
  src/engine/link_ends.cpp
  src/engine/logical_worker.cpp
  src/engine/mailbox.cpp
  src/engine/outbox.cpp
  src/engine/performer.cpp
  src/engine/precedence.cpp
  src/engine/realtime_worker.cpp
  src/engine/simulated_cores.cpp
  src/engine/survey.cpp
  src/engine/threads.cpp
  src/engine/timers.cpp
  src/engine/wheel.cpp
  src/engine/window.cpp
  src/engine/wiring.cpp
  src/engine/worker.cpp
  src/host/cpu_quota.cpp
  src/host/doorbell.cpp
  src/host/latency.cpp
  src/host/patience.cpp
  src/host/privileges.cpp
  src/host/topology.cpp
  src/io/activities.cpp
  src/io/activity_context.cpp
  src/io/activity_pool.cpp
  src/io/endpoint.cpp
  src/io/gateway.cpp
  src/io/inlet_queue.cpp
  src/io/lines.cpp
  src/io/network.cpp
  src/io/output_file.cpp
  src/io/standard_streams.cpp
  src/model/actor.cpp
  src/model/arena.cpp
  src/model/component.cpp
  src/model/coupled.cpp
  src/model/random.cpp
  src/model/time.cpp
  src/plan/buses.cpp
  src/plan/hierarchy.cpp
  src/plan/placement.cpp
  src/plan/plan.cpp
  src/plan/select.cpp
  src/plan/structure.cpp
  src/plan/wires.cpp
  src/profile/histogram.cpp
  src/profile/journal.cpp
  src/profile/names.cpp
  src/profile/profiler.cpp
  src/profile/stopwatch.cpp
  src/profile/tracer.cpp
  src/replay/recorder.cpp
  src/replay/recording.cpp
  src/replay/replay_worker.cpp
  src/replay/tape.cpp
  src/runtime.cpp
  src/version.cpp)
tactus_unite(tactus_runtime cluster host io model plan replay)
set_property(SOURCE src/version.cpp PROPERTY COMPILE_DEFINITIONS TACTUS_VERSION="${PROJECT_VERSION}")
# oneTBB's inline half must be as hidden from ThreadSanitizer as its library is, or its queue and
# its tasks look like races. The file tells the sanitizer of its hand-overs itself.
set_property(SOURCE src/io/activity_pool.cpp PROPERTY COMPILE_OPTIONS -fno-sanitize=thread)

find_path(CONCURRENTQUEUE_INCLUDE_DIR concurrentqueue.h
  PATH_SUFFIXES concurrentqueue concurrentqueue/moodycamel moodycamel REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)
target_include_directories(tactus_runtime SYSTEM PRIVATE
  ${CONCURRENTQUEUE_INCLUDE_DIR} ${ASIO_INCLUDE_DIR})
find_package(nlohmann_json 3 REQUIRED)
target_link_libraries(tactus_runtime PRIVATE
  Threads::Threads fmt::fmt PkgConfig::hwloc TBB::tbb $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

if(MPI_CXX_FOUND)
  add_subdirectory(mpi)
endif()
