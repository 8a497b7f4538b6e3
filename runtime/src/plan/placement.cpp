// Recursive bisection. Each half is a prefix of an ordering of the models: either the order in
// which they were added, which is often the best, or breadth first from an edge of the graph. Where
// neither gives a light cut, as in an irregular model, a multilevel cut is tried too.
#include "plan/placement.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numeric>

#include "plan/adjacency.hpp"
#include "plan/multilevel_cut.hpp"

namespace tactus::detail {
namespace {

/// Workers take every step together across a wire without a delay, so cutting one costs far more.
constexpr std::int32_t tight_weight = 64;
/// A smaller model is not searched for a better cut.
constexpr std::size_t models_worth_a_search = 256;
/// A searched cut scatters a worker's models in memory, so its cost must be below this share of a
/// prefix's.
constexpr double searched_cost_to_win = 0.95;
/// With fewer models than this, a worker's step is shorter than telling the others of it.
constexpr std::size_t models_worth_a_worker = 64;

using Leaves = std::vector<std::uint32_t>;

struct Neighbour {
  std::uint32_t leaf = none;
  bool tight = false;
};

class Bisection {
 public:
  Bisection(std::span<const Wire> wires, std::vector<std::uint32_t>& worker_of)
      : neighbours_{worker_of.size(),
                    [wires](auto add) {
                      for (const Wire& wire : wires) {
                        if (wire.to == none || wire.to == wire.from) continue;
                        add(wire.from, Neighbour{wire.to, wire.delay == Duration{}});
                        add(wire.to, Neighbour{wire.from, wire.delay == Duration{}});
                      }
                    }},
        sides_(worker_of.size()),
        worker_of_{&worker_of} {}

  /// For workers that share memory. If no cut is light, each gets consecutive models: then few more
  /// messages cross, and no cache line holds the models of two workers.
  void share_among_threads(const Leaves& leaves, unsigned workers) {
    if (workers == 1 || leaves.size() < models_worth_a_search) {
      share(leaves, 0, workers);
      return;
    }
    Leaves order = leaves;
    if (const Cut cut = find_cut(order, workers, true); !cut.is_heavy()) {
      share_halves(order, cut, 0, workers, true);
      return;
    }
    for (std::size_t i = 0; i < leaves.size(); ++i)
      (*worker_of_)[leaves[i]] = static_cast<std::uint32_t>(i * workers / leaves.size());
  }

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the logarithm of the number of workers
  void share(Leaves leaves, unsigned first_worker, unsigned workers, bool may_search = true) {
    if (workers == 1 || leaves.size() <= 1) {
      for (const std::uint32_t leaf : leaves) (*worker_of_)[leaf] = first_worker;
      return;
    }
    const Cut cut = find_cut(leaves, workers, may_search);
    share_halves(leaves, cut, first_worker, workers, may_search && !cut.is_heavy());
  }

 private:
  enum class Side : std::uint8_t { outside, ahead, behind };

  struct Cut {
    std::size_t size = 0;
    double cost = std::numeric_limits<double>::infinity();
    std::int64_t weight = 0;
    /// Of all the wires among the models that are cut.
    std::int64_t total_weight = 0;
    bool was_searched = false;

    /// Models that are coupled at random have no light cut, and neither have their halves.
    [[nodiscard]] bool is_heavy() const { return was_searched && weight >= total_weight / 4; }
  };

  /// Reorders the leaves so that the cut is a prefix.
  Cut find_cut(Leaves& leaves, unsigned workers, bool may_search) {
    const unsigned lower = (workers + 1) / 2;
    const double each = static_cast<double>(leaves.size()) / workers;
    const CutGoal goal{each * lower, each};
    Cut cut = best_cut(leaves, goal);
    Leaves spread = breadth_first(leaves, breadth_first(leaves, leaves.front()).back());
    if (const Cut other = best_cut(spread, goal); other.cost < cut.cost) {
      cut = other;
      leaves.swap(spread);
    }
    cut.was_searched = may_search && is_worth_a_search(cut, leaves.size());
    if (cut.was_searched) search(leaves, goal, cut);
    return cut;
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void share_halves(const Leaves& leaves, const Cut& cut, unsigned first_worker, unsigned workers,
                    bool may_search) {
    const unsigned lower = (workers + 1) / 2;
    const auto middle = leaves.begin() + static_cast<std::ptrdiff_t>(cut.size);
    share({leaves.begin(), middle}, first_worker, lower, may_search);
    share({middle, leaves.end()}, first_worker + lower, workers - lower, may_search);
  }

  /// A straight cut through a square mesh of n models has 0.5 / sqrt(n) of its weight. One that
  /// comes near that leaves little to gain.
  [[nodiscard]] bool is_worth_a_search(const Cut& cut, std::size_t models) const {
    constexpr double nearly_straight = 0.6;
    if (sides_.size() < models_worth_a_search || cut.total_weight >= INT32_MAX) return false;
    return static_cast<double>(cut.weight) * std::sqrt(static_cast<double>(models)) >
           nearly_straight * static_cast<double>(cut.total_weight);
  }

  /// If it finds a better cut, it reorders the leaves so that this is a prefix too.
  void search(Leaves& leaves, const CutGoal& goal, Cut& cut) {
    const GraphCut found = multilevel_cut(graph_of(leaves), goal);
    if (found.cost >= searched_cost_to_win * cut.cost) return;
    const auto second = std::ranges::stable_partition(
        leaves, [&](std::uint32_t leaf) { return found.part_of[node_of_[leaf]] == 0; });
    cut.size = leaves.size() - second.size();
    cut.weight = found.weight;
  }

  WeightedGraph graph_of(const Leaves& leaves) {
    node_of_.resize(sides_.size());
    for (std::uint32_t node = 0; node < leaves.size(); ++node) node_of_[leaves[node]] = node;
    mark(leaves, Side::ahead);
    WeightedGraph graph{.edges = {}, .sizes = std::vector<std::uint32_t>(leaves.size(), 1)};
    for (const std::uint32_t from : leaves) {
      for (const auto [leaf, tight] : neighbours_.of(from)) {
        if (sides_[leaf] != Side::outside)
          graph.edges.push_back({node_of_[leaf], tight ? tight_weight : 1});
      }
      graph.starts.push_back(static_cast<std::uint32_t>(graph.edges.size()));
    }
    mark(leaves, Side::outside);
    return graph;
  }

  void mark(const Leaves& leaves, Side side) {
    for (const std::uint32_t leaf : leaves) sides_[leaf] = side;
  }

  Cut best_cut(const Leaves& order, const CutGoal& goal) {
    mark(order, Side::ahead);
    Cut best;
    std::int64_t opened = 0;
    std::int64_t closed = 0;
    for (std::size_t size = 1; size <= order.size(); ++size) {
      const std::uint32_t moved = order[size - 1];
      sides_[moved] = Side::behind;
      for (const auto [leaf, tight] : neighbours_.of(moved)) {
        const std::int64_t weight = tight ? tight_weight : 1;
        opened += sides_[leaf] == Side::ahead ? weight : 0;
        closed += sides_[leaf] == Side::behind ? weight : 0;
      }
      const double cost =
          goal.cost(opened - closed, std::abs(static_cast<double>(size) - goal.first_size));
      if (cost < best.cost) best = {size, cost, opened - closed};
    }
    best.total_weight = opened;
    mark(order, Side::outside);
    return best;
  }

  /// Tight neighbours jump the queue, so that each tightly coupled group comes out in one piece.
  Leaves breadth_first(const Leaves& leaves, std::uint32_t root) {
    mark(leaves, Side::ahead);
    Leaves order;
    std::deque<std::uint32_t> queue{root};
    for (auto unreached = leaves.begin(); order.size() < leaves.size();) {
      if (queue.empty()) queue.push_back(*unreached++);
      const std::uint32_t visited = queue.front();
      queue.pop_front();
      if (sides_[visited] != Side::ahead) continue;
      sides_[visited] = Side::outside;
      order.push_back(visited);
      for (const auto [leaf, tight] : neighbours_.of(visited)) {
        if (sides_[leaf] != Side::ahead) continue;
        if (tight) {
          queue.push_front(leaf);
        } else {
          queue.push_back(leaf);
        }
      }
    }
    return order;
  }

  Adjacency<Neighbour> neighbours_;
  std::vector<Side> sides_;
  std::vector<std::uint32_t> node_of_;  // By leaf, in the latest `graph_of`.
  std::vector<std::uint32_t>* worker_of_;
};

/// Whether wires without a delay join more models than any worker will be given.
bool has_tight_group_to_cut(const Hierarchy& hierarchy, std::span<const Wire> wires,
                            unsigned workers) {
  const std::size_t models = hierarchy.leaves.size();
  const std::size_t largest_share = (models * 5 / 4 / workers) + 2;
  // A forest of groups. A root counts those of its models that the user has not placed.
  std::vector<std::uint32_t> parent(models);
  std::iota(parent.begin(), parent.end(), 0U);
  std::vector<std::uint32_t> unplaced(models);
  for (std::size_t leaf = 0; leaf < models; ++leaf)
    unplaced[leaf] = hierarchy.leaves[leaf].worker ? 0 : 1;
  const auto root_of = [&parent](std::uint32_t leaf) {
    while (parent[leaf] != leaf) leaf = parent[leaf] = parent[parent[leaf]];
    return leaf;
  };
  for (const Wire& wire : wires) {
    if (wire.to == none || wire.delay != Duration{}) continue;
    const std::uint32_t group = root_of(wire.from);
    const std::uint32_t joined = root_of(wire.to);
    if (group == joined) continue;
    parent[joined] = group;
    unplaced[group] += unplaced[joined];
    if (unplaced[group] > largest_share) return true;
  }
  return false;
}

}  // namespace

Placement place(const Hierarchy& hierarchy, std::span<const Wire> wires, unsigned workers,
                const std::vector<bool>& is_left_out) {
  Placement placement{workers, std::vector<std::uint32_t>(hierarchy.leaves.size())};
  if (workers == 1) return placement;

  Leaves unplaced;
  for (std::uint32_t leaf = 0; leaf < hierarchy.leaves.size(); ++leaf) {
    if (const auto& chosen = hierarchy.leaves[leaf].worker) {
      placement.worker_of[leaf] = *chosen % workers;
    } else if (is_left_out.empty() || !is_left_out[leaf]) {
      unplaced.push_back(leaf);
    }
  }
  Bisection{wires, placement.worker_of}.share_among_threads(unplaced, workers);
  return placement;
}

std::vector<std::uint32_t> place_across(const Hierarchy& hierarchy, std::span<const Wire> wires,
                                        const WorkerNumbering& numbering) {
  std::vector<std::uint32_t> rank_of(hierarchy.leaves.size());
  std::vector<std::uint32_t> worker_of(hierarchy.leaves.size());
  Leaves unranked;
  for (std::uint32_t leaf = 0; leaf < rank_of.size(); ++leaf) {
    const auto& [model, seed, worker, rank] = hierarchy.leaves[leaf];
    if (!worker && !rank) unranked.push_back(leaf);
    rank_of[leaf] = rank.value_or(worker.value_or(0) / numbering.workers) % numbering.ranks;
    worker_of[leaf] = worker.value_or(0) % numbering.workers;
  }
  if (!unranked.empty()) Bisection{wires, rank_of}.share(std::move(unranked), 0, numbering.ranks);

  if (numbering.workers > 1) {
    std::vector<Leaves> unplaced(numbering.ranks);
    for (std::uint32_t leaf = 0; leaf < rank_of.size(); ++leaf) {
      if (!hierarchy.leaves[leaf].worker) unplaced[rank_of[leaf]].push_back(leaf);
    }
    Bisection bisection{wires, worker_of};
    for (const Leaves& leaves : unplaced) bisection.share_among_threads(leaves, numbering.workers);
  }
  for (std::size_t leaf = 0; leaf < rank_of.size(); ++leaf)
    worker_of[leaf] = numbering.party(rank_of[leaf], worker_of[leaf]);
  return worker_of;
}

unsigned workers_worth_having(std::size_t models, unsigned cores) {
  return static_cast<unsigned>(std::clamp<std::size_t>(models / models_worth_a_worker, 1, cores));
}

unsigned workers_named(const Hierarchy& hierarchy, unsigned cores, bool within_ranks) {
  unsigned named = 1;
  for (const Hierarchy::Leaf& leaf : hierarchy.leaves) {
    if (leaf.worker && (leaf.rank || !within_ranks))
      named = std::max(named, std::min(*leaf.worker, cores - 1) + 1);
  }
  return named;
}

Placement place_on_up_to(const Hierarchy& hierarchy, std::span<const Wire> wires, unsigned cores) {
  const unsigned named = workers_named(hierarchy, cores);
  const unsigned worthwhile = std::max(named, workers_worth_having(hierarchy.leaves.size(), cores));
  if (worthwhile == named || has_tight_group_to_cut(hierarchy, wires, worthwhile))
    return place(hierarchy, wires, named);

  Placement placement = place(hierarchy, wires, worthwhile);
  const bool in_lockstep = std::ranges::any_of(wires, [&](const Wire& wire) {
    return wire.to != none && wire.delay == Duration{} &&
           placement.worker_of[wire.from] != placement.worker_of[wire.to];
  });
  return in_lockstep ? place(hierarchy, wires, named) : placement;
}

}  // namespace tactus::detail
