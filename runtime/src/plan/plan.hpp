// Everything that is decided before a run: who runs where, and who talks to whom.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <tactus/options.hpp>
#include <tactus/structure.hpp>
#include <vector>

#include "plan/buses.hpp"
#include "plan/hierarchy.hpp"
#include "plan/select.hpp"
#include "plan/wires.hpp"

namespace tactus::detail {

/// All the wires from one worker to another.
struct LinkPlan {
  std::uint32_t from;
  std::uint32_t to;
  Duration lookahead;  // The shortest of their delays.
};

struct Seat {
  std::uint32_t worker;
  std::uint32_t index;
};

/// The observers count as one more worker, the last, whose one model is the leaf `none`.
struct Plan {
  Hierarchy hierarchy;
  Leads leads;
  std::vector<Wire> wires;
  std::vector<Standing> standings;
  std::vector<BusPlan> buses;
  unsigned workers = 1;  // Without the observers'.
  std::vector<LinkPlan> links;
  std::vector<std::vector<std::uint32_t>> crews;  // By worker: its leaves.
  std::vector<Seat> seats;                        // By leaf.

  /// Sets of links, as indices into `links`. In real time a model waits only for those that can
  /// reach it. The set of the observers has their worker's number.
  std::vector<std::vector<std::uint32_t>> reaches;
  std::vector<std::uint32_t> reach_of;  // By leaf.

  /// The workers that take outside input on the real clock.
  std::set<std::uint32_t> doors;

  /// `cores` limits the number of workers if the options leave it open.
  Plan(Coupled& top, const Terminals& terminals, const Options& options, unsigned cores);

  /// Forms the buses, which only logical mode has.
  void share_bags();
  [[nodiscard]] Structure structure() const;

  /// Where a wire ends.
  [[nodiscard]] Seat seat_of(std::uint32_t leaf) const {
    return leaf == none ? Seat{workers, 0} : seats[leaf];
  }
};

}  // namespace tactus::detail
