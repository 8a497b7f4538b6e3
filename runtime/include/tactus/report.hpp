// What a run did.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/chain.hpp>
#include <tactus/histogram.hpp>
#include <tactus/options.hpp>
#include <tactus/profile.hpp>
#include <tactus/statistics.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {

/// Why a run ended.
enum class StopReason : std::uint8_t {
  until,      ///< The run reached its end, with events still to come or an inlet open.
  quiescent,  ///< No event is left.
  stopped,    ///< `Runtime::stop` was called.
};

/// A message counts once for each receiving model. sent = delivered + pending.
struct MessageCounts {
  std::uint64_t sent = 0;
  std::uint64_t delivered = 0;
  std::uint64_t pending = 0;
  /// Those that came for an instant that their receiver had passed.
  std::uint64_t late = 0;
  /// Those among the delivered that were discarded with an optional computation or an activity.
  std::uint64_t discarded = 0;
};

/// started = done + failed + overdue + cancelled + pending.
struct ActivityCounts {
  std::uint64_t started = 0;
  std::uint64_t done = 0;
  std::uint64_t failed = 0;
  std::uint64_t overdue = 0;
  std::uint64_t cancelled = 0;
  std::uint64_t pending = 0;
};

/// Changes of structure, in dynamic models and between runs.
struct StructureCounts {
  /// Children, each with all that is in it.
  std::uint64_t added = 0;
  std::uint64_t removed = 0;
  /// Messages that were on their way to a model when it was removed. `MessageCounts` leaves them
  /// out.
  std::uint64_t undelivered = 0;

  StructureCounts& operator+=(const StructureCounts& other) {
    added += other.added;
    removed += other.removed;
    undelivered += other.undelivered;
    return *this;
  }
};

/// One worker's part in the runs.
struct WorkerReport {
  /// The CPU that it was given. A simulated worker has none.
  std::optional<unsigned> cpu;
  /// Whether the kernel confirmed that binding.
  bool pinned = false;
  std::uint64_t models = 0;
  std::uint64_t transitions = 0;
  Histogram lateness;
  /// From when the first of its models declared any terms.
  DeadlineProfile profile;
  /// Of the cluster, if there is one.
  unsigned rank = 0;
};

/// A rank's clock against rank 0's. All are zero in logical mode.
struct RankReport {
  /// What it last added to its own.
  Duration clock_offset;
  /// At no time was it further off than this.
  Duration clock_error;
  /// To rank 0 and back, before the run.
  Duration round_trip;
};

/// Counts and times add up over all of a runtime's runs.
struct Report {
  Mode mode = Mode::logical;
  /// A replay counts as logical mode.
  bool replayed = false;
  Anchor anchor = Anchor::schedule;
  StopReason stop_reason = StopReason::until;
  /// The next run starts from it. Every event before it has been handled, but see `has_backlog`.
  Time now;
  /// The confluent window that was used.
  Duration window;
  /// In a cluster, those of all ranks, which every count covers too.
  std::vector<WorkerReport> workers;
  /// Empty without a cluster.
  std::vector<RankReport> ranks;
  /// On the wall clock: planning and starting the model, and running it.
  Duration setup_time;
  Duration run_time;

  /// A confluent transition counts as one.
  std::uint64_t transitions = 0;
  MessageCounts messages;
  ComputationCounts mandatory;
  ComputationCounts optional;
  /// Those among the missed computations that gave no output: firm ones, and preemptible ones that
  /// were asked to stop.
  std::uint64_t terminated = 0;
  ActivityCounts activities;
  /// What was taken from inlets, and the ends of activities on the real clock.
  std::uint64_t outside_inputs = 0;

  /// Each computation's start minus its release, on the wall clock. Empty in logical mode.
  Histogram lateness;
  /// The furthest behind the wall clock that any step ended.
  Duration max_lag;
  /// How long after the run's end its last job began. Zero if it kept up, or caught up.
  Duration final_lag;
  /// The wall time, real or simulated, that the profiles cover.
  Duration elapsed;
  /// Of the models that have declared any terms, in their order. Empty in logical mode.
  std::vector<ModelProfile> models;
  /// The first mandatory misses.
  std::vector<Miss> misses;
  static constexpr std::size_t max_misses = 1000;
  /// Likely mistakes in the model, what it should declare, what the host refused, and whether the
  /// run could not catch up.
  std::vector<std::string> warnings;

  /// Empty in logical mode.
  std::vector<ChainReport> chains;
  /// In the order of their models.
  std::vector<StatisticReport> statistics;
  StructureCounts structure;
  /// In `predict` mode: whether jobs from before `now` are left, since a later job goes first. The
  /// next run goes on with them, or `Runtime::drain` finishes them.
  bool has_backlog = false;

  /// Logical mode has no clock, and counts every computation as met whatever its deadline.
  [[nodiscard]] bool deadlines_checked() const { return mode != Mode::logical; }
  /// Whether the outputs are exactly those of a logical run.
  [[nodiscard]] bool faithful() const {
    return (mode == Mode::logical && !replayed) ||
           (anchor == Anchor::schedule && messages.late == 0 && optional.discarded == 0 &&
            terminated == 0 && outside_inputs == 0 && !has_backlog);
  }
};

[[nodiscard]] std::string_view to_string(StopReason reason);

}  // namespace tactus
