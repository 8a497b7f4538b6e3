// Everything that is decided before a run: who runs where, and who talks to whom.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/options.hpp>
#include <vector>

#include "plan/hierarchy.hpp"
#include "plan/wires.hpp"

namespace tactus::detail {

/// All the wires from one worker to another.
struct LinkPlan {
  std::uint32_t from;
  std::uint32_t to;
  Duration lookahead;  // The shortest of their delays.
};

/// Models of one worker that keep one agenda and take their steps together.
///
/// In logical mode that is all of a worker's models. In real time they are grouped by the links
/// that can reach them, so that a wait for one link holds up only those that depend on it.
struct CohortPlan {
  std::uint32_t worker;
  std::vector<std::uint32_t> leaves;
  std::vector<std::uint32_t> links;  // Those that can reach it, as indices into `Plan::links`.
};

struct Seat {
  std::uint32_t cohort;
  std::uint32_t index;
};

/// The observers count as one more worker, the last, which has the last cohort and no leaves.
struct Plan {
  Hierarchy hierarchy;
  std::vector<Wire> wires;
  unsigned workers = 1;  // Without the observers'.
  std::vector<LinkPlan> links;
  std::vector<CohortPlan> cohorts;
  std::vector<Seat> seats;  // By leaf.

  /// `cores` limits the number of workers if the options leave it open.
  Plan(Coupled& top, std::span<const OutputPort* const> observed, const Options& options,
       unsigned cores);

  /// Where a wire ends.
  [[nodiscard]] Seat seat_of(std::uint32_t leaf) const {
    return leaf == none ? Seat{static_cast<std::uint32_t>(cohorts.size() - 1), 0} : seats[leaf];
  }
};

}  // namespace tactus::detail
