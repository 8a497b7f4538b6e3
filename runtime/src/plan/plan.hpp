// Everything that is decided before a run: who runs where, and who talks to whom.
#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <span>
#include <tactus/options.hpp>
#include <tactus/structure.hpp>
#include <vector>

#include "plan/chains.hpp"
#include "plan/hierarchy.hpp"
#include "plan/load.hpp"
#include "plan/placement.hpp"
#include "plan/select.hpp"
#include "plan/shared_bags.hpp"
#include "plan/wires.hpp"
#include "plan/worker_numbering.hpp"

namespace tactus::detail {

/// All the wires from one worker to another, or in a cluster all the urgent ones or all the rest.
struct LinkPlan {
  std::uint32_t from;
  std::uint32_t to;
  Duration lookahead;  // The shortest of their delays.
  bool is_urgent = false;
  Duration latency{};  // Between two simulated ranks.
};

/// The wires to and from one other rank, in an order that it has too.
struct CrossRankWires {
  std::vector<std::uint32_t> outbound;
  std::vector<std::uint32_t> inbound;
};

struct Location {
  std::uint32_t worker;
  std::uint32_t index;

  friend bool operator==(Location, Location) = default;
};

struct Plan;

/// Returns them by leaf.
using LoadFinder = std::function<std::vector<Load>(const Plan&)>;

/// Settles with the other ranks of a cluster what one rank cannot plan alone.
class Partitioner {
 public:
  Partitioner() = default;
  Partitioner(const Partitioner&) = delete;
  Partitioner(Partitioner&&) = delete;
  Partitioner& operator=(const Partitioner&) = delete;
  Partitioner& operator=(Partitioner&&) = delete;
  virtual ~Partitioner() = default;

  /// Gives the plan its numbering and its cross-rank wires, and returns each leaf's party.
  [[nodiscard]] virtual std::vector<std::uint32_t> partition(Plan& plan,
                                                             const ExternalPorts& external_ports,
                                                             const Options& options,
                                                             unsigned cores) = 0;
  /// From the links that leave this rank, those of all ranks, in the same order on each.
  [[nodiscard]] virtual std::vector<LinkPlan> share_links(const Plan& plan) = 0;
};

/// The observers are the last party, and their one place in `leaves_on` has `no_model`. A leaf
/// that is on another rank has a location there, but is not in `leaves_on`.
struct Plan {
  Hierarchy hierarchy;
  ExternalWires external_wires;
  std::vector<Wire> wires;
  std::vector<SelectPriority> select_priorities;
  std::vector<SharedBagPlan> shared_bags;
  std::vector<ChainPlan> chains;  // Those that are followed.
  std::vector<std::string> warnings;
  unsigned workers = 1;  // Of this rank, without the observers'.
  WorkerNumbering numbering;
  unsigned predicted_ranks = 1;                  // Which share those equally.
  std::vector<unsigned> observer_ranks;          // By observer.
  std::vector<CrossRankWires> cross_rank_wires;  // By rank. Empty without a cluster.
  std::vector<bool> is_urgent;  // By port. Empty unless there is a cluster in real time.
  std::vector<LinkPlan> links;
  std::vector<std::vector<ModelId>> leaves_on;  // By worker.
  std::vector<Location> locations;              // By leaf.

  /// Sets of links, as indices into `links`. In real time a model waits only for those that can
  /// reach it. The set of the observers has their worker's number.
  std::vector<std::vector<std::uint32_t>> reaches;
  std::vector<std::uint32_t> reach_of;  // By leaf.

  /// The workers that take outside input on the real clock.
  std::set<std::uint32_t> input_workers;
  /// The leaves that an inlet leads to.
  std::vector<std::uint32_t> inlet_leaves;

  /// `cores` limits the number of workers if the options leave it open. Only a cluster has a
  /// `partitioner`. `find_loads` is called if the placement could go by them, once there are wires.
  /// A placement that is `kept` is taken as it is.
  Plan(Coupled& top, const ExternalPorts& external_ports, const Options& options, unsigned cores,
       Partitioner* partitioner = nullptr, const LoadFinder& find_loads = {},
       const Placement* kept = nullptr);

  /// Forms the shared bags, which only logical mode has. The ports that are `kept_apart` join none.
  void share_bags(std::span<const std::uint32_t> kept_apart);
  [[nodiscard]] Structure structure() const;

  [[nodiscard]] Location end_of(const Wire& wire) const {
    if (wire.to != none) return locations[wire.to];
    return {numbering.observers_of(observer_ranks[wire.input]), 0};
  }
  /// Which of its sender's exits a wire takes.
  [[nodiscard]] std::uint32_t exit_of(const Wire& wire) const {
    const std::uint32_t to = end_of(wire).worker;
    const bool crosses = numbering.rank_of(locations[wire.from].worker) != numbering.rank_of(to);
    return numbering.exit(
        to, !is_urgent.empty() && crosses && wire.to != none && is_urgent[wire.input]);
  }
};

}  // namespace tactus::detail
