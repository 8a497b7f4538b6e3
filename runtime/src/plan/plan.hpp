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
#include "plan/seating.hpp"
#include "plan/select.hpp"
#include "plan/wires.hpp"

namespace tactus::detail {

/// All the wires from one worker to another, or in a cluster all the urgent ones or all the rest.
struct LinkPlan {
  std::uint32_t from;
  std::uint32_t to;
  Duration lookahead;  // The shortest of their delays.
  bool is_urgent = false;
};

/// The wires to and from one other rank, in an order that it has too.
struct Border {
  std::vector<std::uint32_t> outbound;
  std::vector<std::uint32_t> inbound;
};

struct Seat {
  std::uint32_t worker;
  std::uint32_t index;
};

/// The observers count as one more worker, the last, whose one model is the leaf `none`. A leaf
/// that is on another rank has a seat there, but is in no crew.
struct Plan {
  Hierarchy hierarchy;
  Leads leads;
  std::vector<Wire> wires;
  std::vector<Standing> standings;
  std::vector<BusPlan> buses;
  unsigned workers = 1;  // Of this rank, without the observers'.
  Seating seating;
  std::vector<Border> borders;  // By rank. Empty without a cluster.
  std::vector<bool> is_urgent;  // By port. Empty unless there is a cluster in real time.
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
    return leaf == none ? Seat{seating.observers(), 0} : seats[leaf];
  }
  /// Which of its sender's exits a wire takes.
  [[nodiscard]] std::uint32_t exit_of(const Wire& wire) const {
    const std::uint32_t to = seat_of(wire.to).worker;
    const bool crosses = seating.rank_of(seats[wire.from].worker) != seating.rank_of(to);
    return seating.exit(to,
                        !is_urgent.empty() && crosses && wire.to != none && is_urgent[wire.input]);
  }
};

}  // namespace tactus::detail
