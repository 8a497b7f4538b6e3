// How computations fared against their deadlines. All times are on the wall clock, real or
// simulated, from the model's time zero.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <tactus/component.hpp>
#include <tactus/histogram.hpp>
#include <tactus/time.hpp>

namespace tactus {

/// A computation is a state's output and internal transition.
/// released = met + missed + discarded + pending.
struct ComputationCounts {
  std::uint64_t released = 0;
  std::uint64_t met = 0;
  std::uint64_t missed = 0;
  std::uint64_t discarded = 0;
  std::uint64_t pending = 0;

  ComputationCounts& operator+=(const ComputationCounts& other) {
    released += other.released;
    met += other.met;
    missed += other.missed;
    discarded += other.discarded;
    pending += other.pending;
    return *this;
  }
};

/// Of a job. One with no deadline counts as met.
enum class Outcome : std::uint8_t { met, missed, discarded };

/// One turn of a model on its worker: a computation, or the taking of a bag of inputs.
struct JobRecord {
  const Component* model = nullptr;
  /// Empty unless the state was declared.
  std::string_view state;
  unsigned worker = 0;
  bool is_input = false;
  bool is_optional = false;
  Outcome outcome = Outcome::met;
  Duration release;
  Duration start;
  Duration end;
  Duration deadline = infinity;

  /// A preemptible computation runs from its first start to its end, on its model's worker. Before
  /// it comes a record of each slice: a stretch for which it had the core of some worker.
  bool is_preemptible = false;
  bool is_slice = false;
};

/// Which stretch of a run is traced.
struct TraceOptions {
  /// Of `max_jobs`.
  static constexpr std::size_t jobs_limit = 100'000'000;

  /// In model time.
  Time from{};
  /// Shared equally among the workers. Each takes about 120 bytes.
  std::size_t max_jobs = 200'000;
};

/// Why a deadline was missed.
enum class MissCause : std::uint8_t {
  host,      ///< The host woke the worker late, or took its CPU away.
  behind,    ///< It waited behind another model's mandatory work, or for another worker.
  optional,  ///< Optional work blocked it.
  overrun,   ///< It took longer than its WCET or, see `Miss::cannot_fit`, than its deadline allows.
};

/// All of them, in order.
inline constexpr std::array miss_causes{MissCause::host, MissCause::behind, MissCause::optional,
                                        MissCause::overrun};

/// One mandatory computation that ended after its deadline.
struct Miss {
  /// Its path.
  std::string model;
  std::string state;
  unsigned worker = 0;
  Duration release;
  Duration end;
  Duration deadline;
  MissCause cause = MissCause::host;
  /// The path of the model that it waited behind or was blocked by, if there was one on its worker.
  std::string culprit;
  /// Tells the two kinds of `overrun` apart: this one would have missed even within its WCET and
  /// with the core to itself, since its deadline comes too soon after its release.
  bool cannot_fit = false;
};

/// Of one model, or of all on a worker.
struct DeadlineProfile {
  ComputationCounts mandatory;
  ComputationCounts optional;
  /// Of the computations that ran: start minus release, end minus release, and deadline minus end.
  /// A miss has a slack of zero.
  Histogram lateness;
  Histogram response;
  Histogram slack;
  /// Time spent in all, on inputs and mandatory work, and on optional work that met its deadline.
  Duration busy;
  Duration mandatory_time;
  Duration useful_optional_time;
  /// Computations that took longer than their declared WCET: on the real clock, by over 25 us.
  std::uint64_t overruns = 0;
  /// All misses, in the order of `miss_causes`.
  std::array<std::uint64_t, miss_causes.size()> misses{};
  /// Those of the cause `overrun` that are `Miss::cannot_fit`.
  std::uint64_t cannot_fit = 0;
};

/// Of a model that has declared a deadline, a WCET or an optional state.
struct ModelProfile {
  std::string path;
  unsigned worker = 0;
  DeadlineProfile profile;
  /// How many of its misses each model was the culprit of, by path.
  std::map<std::string, std::uint64_t> culprits;
};

[[nodiscard]] std::string_view to_string(Outcome outcome);
[[nodiscard]] std::string_view to_string(MissCause cause);

}  // namespace tactus
