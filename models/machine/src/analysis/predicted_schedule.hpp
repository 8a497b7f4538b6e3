// Schedulability, from the runtime's own scheduler on the `predict` clock. Without preemption a
// formula is either unsafe or far too gloomy, but a schedule that has begun to repeat is known for
// ever.
#pragma once

#include <optional>
#include <tactus/profile.hpp>
#include <vector>

#include "analysis/synchronisation.hpp"

namespace tactus::machine {

struct PredictedSchedule {
  /// Whether the schedule was followed until it repeated, or to its end.
  bool is_complete = false;
  std::optional<Miss> first_miss;
  std::uint64_t overdue_activities = 0;
  /// How far behind it fell, and whether that kept growing.
  Duration lag;
  bool piles_up = false;
  /// Why the run could not go on, if it could not.
  std::string failure;
  /// Whether computations took longer than the `work` that the design gives.
  bool is_stretched = false;
  /// Of all the design's states, in order.
  std::vector<Analysis::State> states;
  /// How many jobs it took.
  std::size_t effort = 0;
  /// The first chain whose deadline was missed.
  std::optional<ChainReport> late_chain{};

  [[nodiscard]] bool has_failed() const {
    return first_miss || overdue_activities > 0 || !failure.empty() || late_chain;
  }
  [[nodiscard]] bool has_passed() const { return is_complete && !has_failed(); }
};

/// With nothing yet known of the schedule.
[[nodiscard]] std::vector<Analysis::State> own_bounds(const Design& design, double load);

/// The question must have a placement. Where `work` is not `wcet`, it tries both, since without
/// preemption even ending early can make another miss. A range is tried at both ends, and with
/// draws.
[[nodiscard]] PredictedSchedule predict_schedule(const ModelIndex& models,
                                                 const Trajectory& trajectory,
                                                 const Question& question);

/// The one that a run on so many simulated workers would choose.
[[nodiscard]] Placement usual_placement(const Design& design, double load, unsigned workers);

}  // namespace tactus::machine
