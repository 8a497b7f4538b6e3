tactus_library(runtime
  src/admission/busy_period.cpp
  src/admission/controller.cpp
  src/admission/forecast.cpp
  src/admission/influence.cpp
  src/admission/lookahead.cpp
  src/admission/reservations.cpp
  src/admission/slack_board.cpp
  src/admission/upstream_search.cpp
  src/chains/chain_snapshot.cpp
  src/chains/chain_tracker.cpp
  src/chains/chains.cpp
  src/chains/dynamic_stage.cpp
  src/chains/input_buffer.cpp
  src/chains/sample_archive.cpp
  src/checkpoint/archive.cpp
  src/checkpoint/checkpoint.cpp
  src/checkpoint/model_state.cpp
  src/checkpoint/saved_run.cpp
  src/checkpoint/snapshot_builder.cpp
  src/cluster/cluster.cpp
  src/cluster/communicator.cpp
  src/cluster/hosts.cpp
  src/cluster/inlet_relay.cpp
  src/cluster/merged_recording.cpp
  src/cluster/merged_trace.cpp
  src/cluster/message_codecs.cpp
  src/cluster/partition.cpp
  src/cluster/rank_channel.cpp
  src/cluster/relay.cpp
  src/cluster/report_fields.cpp
  src/cluster/run_agreement.cpp
  src/cluster/shared_clock.cpp
  src/drivers/paused_inputs.cpp
  src/drivers/simulated_cores.cpp
  src/drivers/worker_threads.cpp
  src/dynamic/dynamic.cpp
  src/dynamic/executive.cpp
  src/dynamic/inner_checkpoint.cpp
  src/dynamic/members.cpp
  src/dynamic/structure.cpp
  src/events/bags.cpp
  src/events/outbox.cpp
  src/events/timer_tree.cpp
  src/events/timers.cpp
  src/events/timing_wheel.cpp
  src/gateway/endpoint.cpp
  src/gateway/gateway.cpp
  src/gateway/lines.cpp
  src/gateway/network.cpp
  src/gateway/standard_streams.cpp
  src/host/cpu_choice.cpp
  src/host/cpu_quota.cpp
  src/host/doorbell.cpp
  src/host/locked_memory.cpp
  src/host/node_memory.cpp
  src/host/privileges.cpp
  src/host/topology.cpp
  src/host/wait_strategy.cpp
  src/io/activities.cpp
  src/io/activity_context.cpp
  src/io/activity_pool.cpp
  src/io/inlet_queue.cpp
  src/io/output_file.cpp
  src/links/global_time_scan.cpp
  src/links/link.cpp
  src/links/link_ends.cpp
  src/links/link_graph.cpp
  src/links/lockstep.cpp
  src/links/mailbox.cpp
  src/links/reduction_tree.cpp
  src/logical/lockstep_worker.cpp
  src/logical/logical_worker.cpp
  src/logical/model_table.cpp
  src/logical/simulator.cpp
  src/logical/window_simulator.cpp
  src/model/actor.cpp
  src/model/arena.cpp
  src/model/component.cpp
  src/model/coupled.cpp
  src/model/dangling.cpp
  src/model/identity.cpp
  src/model/random.cpp
  src/model/statistics.cpp
  src/model/task.cpp
  src/model/time.cpp
  src/observers/observers.cpp
  src/observers/timed_observers.cpp
  src/plan/chains.cpp
  src/plan/hierarchy.cpp
  src/plan/load.cpp
  src/plan/mistakes.cpp
  src/plan/multilevel_cut.cpp
  src/plan/placement.cpp
  src/plan/plan.cpp
  src/plan/select.cpp
  src/plan/shared_bags.cpp
  src/plan/structure.cpp
  src/plan/wires.cpp
  src/preemption/core_scheduler.cpp
  src/preemption/job_choice.cpp
  src/preemption/output_threads.cpp
  src/preemption/preemptible_job.cpp
  src/preemption/preemptible_jobs.cpp
  src/profile/histogram.cpp
  src/profile/journal.cpp
  src/profile/names.cpp
  src/profile/profiler.cpp
  src/profile/stopwatch.cpp
  src/profile/trace_layout.cpp
  src/profile/tracer.cpp
  src/profile/transition_log.cpp
  src/realtime/advice.cpp
  src/realtime/confluent_window.cpp
  src/realtime/forecast_feed.cpp
  src/realtime/gates.cpp
  src/realtime/live_inputs.cpp
  src/realtime/precedence.cpp
  src/realtime/realtime_worker.cpp
  src/realtime/worker_snapshot.cpp
  src/recording/recorded_run.cpp
  src/recording/recording.cpp
  src/replay/replay_worker.cpp
  src/replay/replayed_messages.cpp
  src/run/checked_options.cpp
  src/run/cluster_ranks.cpp
  src/run/declared_loads.cpp
  src/run/engine.cpp
  src/run/engine_results.cpp
  src/run/handover.cpp
  src/run/host_latency.cpp
  src/run/records.cpp
  src/run/runtime.cpp
  src/run/version.cpp
  src/run/wiring.cpp
  src/run/workers.cpp
  src/worker/fault.cpp
  src/worker/job_runner.cpp
  src/worker/learner.cpp
  src/worker/party.cpp
  src/worker/recorder.cpp
  src/worker/worker.cpp)
# The logical workers' hot path stays apart, so that its inlining does not depend on its neighbours.
tactus_unite(tactus_runtime "host|model|plan|events" links "recording|gateway|io"
  "profile|chains|checkpoint|dynamic" admission "realtime|observers" "worker|preemption|replay" cluster "drivers|run"
  APART src/worker/party.cpp src/worker/worker.cpp)
target_compile_definitions(tactus_runtime PRIVATE TACTUS_VERSION="${PROJECT_VERSION}")
# oneTBB's inline half must be as hidden from ThreadSanitizer as its library is, or its queue and
# its tasks look like races. The file tells the sanitizer of its hand-overs itself.
set_property(SOURCE src/io/activity_pool.cpp PROPERTY COMPILE_OPTIONS -fno-sanitize=thread)

find_path(CONCURRENTQUEUE_INCLUDE_DIR concurrentqueue.h
  PATH_SUFFIXES concurrentqueue concurrentqueue/moodycamel moodycamel REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
target_include_directories(tactus_runtime SYSTEM PRIVATE
  ${CONCURRENTQUEUE_INCLUDE_DIR} ${ASIO_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
find_package(nlohmann_json 3 REQUIRED)
target_link_libraries(tactus_runtime PRIVATE
  Threads::Threads fmt::fmt PkgConfig::hwloc TBB::tbb $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

if(MPI_CXX_FOUND)
  add_subdirectory(mpi)
endif()
