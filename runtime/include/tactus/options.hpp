// How a model is to be run.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {

/// Which clock the model runs against.
enum class Mode : std::uint8_t {
  logical,   ///< As fast as possible, with the same results for any number of workers.
  realtime,  ///< Against the monotonic clock.
  predict,   ///< The real-time scheduler on simulated cores, where a computation takes its WCET.
};

/// How a real-time worker passes the time until its next event.
enum class Wait : std::uint8_t {
  hybrid,  ///< Sleeps until a measured margin before the event, then spins.
  spin,    ///< Never sleeps, and so needs a core of its own.
  sleep,   ///< Never spins.
};

/// Which optional computations are run.
enum class Admission : std::uint8_t {
  off,  ///< All of them, in plain EDF order with the mandatory ones.
  wrt,  ///< Those whose worst response time, behind the work that is ready, meets their deadline.
  guarded,  ///< Those that meet their deadline and, if all keep to their terms, make no other miss.
};

/// When a state starts.
enum class Anchor : std::uint8_t {
  schedule,    ///< When its transition was due, so that lateness never adds up.
  completion,  ///< When its transition ended.
};

/// The most that a runtime can have.
inline constexpr unsigned max_workers = 512;

/// Of `Options::window`.
inline constexpr Duration default_window = std::chrono::microseconds{200};

class Cluster;

/// For a `Runtime`. Logical mode ignores those from `window` to `ordered_observers`.
struct Options {
  Mode mode = Mode::logical;
  /// Zero asks for as many usable cores as the model gains from or its declared load needs, or for
  /// one worker on each of `cpus`.
  unsigned workers = 0;
  /// The CPUs to pin workers to, in turn, by the kernel's numbers. Empty leaves it to the runtime.
  std::vector<unsigned> cpus{};
  /// Of all the models' random streams.
  std::uint64_t seed = 0;
  /// Spreads the run over its ranks, and must outlive the runtime. `workers` is then for each rank,
  /// and the ranks of a host divide its cores, or `cpus`, among them.
  Cluster* cluster = nullptr;

  /// The confluent window: how long after an instant, on the wall clock, other workers are awaited.
  /// Without one it is `default_window`, which a cluster widens to cover its clocks and its
  /// network.
  std::optional<Duration> window{};
  /// Model seconds per wall second.
  double speed = 1.0;
  Wait wait = Wait::hybrid;
  /// The workers' SCHED_FIFO priority, from 1 to 99. Zero keeps the ordinary scheduler.
  int fifo_priority = 0;
  /// Locks the whole process's memory before each run, and leaves it locked.
  bool lock_memory = false;

  Admission admission = Admission::guarded;
  Anchor anchor = Anchor::schedule;
  /// Whether `guarded` heeds the work that an output would cause on other workers.
  bool global_admission = true;
  /// How long before its deadline `guarded` plans mandatory work to end, on the real clock.
  Duration safety_margin = std::chrono::microseconds{100};
  /// How long a message takes from worker to worker in `predict` mode.
  Duration core_latency{};
  /// Makes observers wait for a worker that is behind, however far, so that they see values in
  /// order.
  bool ordered_observers = false;

  /// How many activities can run at once. Zero asks for the cores that no worker has, at least
  /// four, and no more than the model has activities.
  unsigned activity_threads = 0;

  /// More steps than this at one instant are taken for an endless zero-time loop.
  std::int64_t max_steps = 1'000'000;
  /// The most memory that undelivered messages may take on one worker, or on the way to it.
  std::size_t max_message_bytes = std::size_t{1} << 30U;
  /// In `predict` mode, makes an activity take its time from its worker's simulated core, whenever
  /// that has no job. Otherwise each has a core of its own.
  bool charge_activities = false;
  /// Statistics leave out what is recorded before this model time.
  Time warm_up{};

  /// The ranks of the cluster that `predict` mode simulates. Each has `workers` cores, or else one.
  unsigned predicted_ranks = 1;
  /// How long a message then takes from one rank to another.
  Duration rank_latency{};

  /// Makes each worker of a logical run take all its transitions in order of time, so that on one
  /// worker a stop leaves no model ahead of the others. Scattered events then take longer.
  bool ordered_transitions = false;

  /// Makes `Runtime::restore` take `seed` when it is given none, and not the checkpoint's.
  bool reseed_on_restore = false;
};

[[nodiscard]] std::string_view to_string(Mode mode);
[[nodiscard]] std::string_view to_string(Wait wait);
[[nodiscard]] std::string_view to_string(Admission admission);
[[nodiscard]] std::string_view to_string(Anchor anchor);

}  // namespace tactus
