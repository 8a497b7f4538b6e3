// Recursive bisection. Each half is a prefix of an ordering of the models: either the order in
// which they were added, which is often the best, or breadth first from an edge of the graph.
#include "plan/placement.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

/// Workers take every step together across a wire without a delay, so cutting one costs far more.
constexpr std::int64_t tight_weight = 64;
/// How far, as a share of one worker's models, a cut may stray from the balanced one.
constexpr double max_imbalance = 0.05;
/// A cut must be this many percent lighter for each percent of imbalance that it brings.
constexpr double imbalance_penalty = 50;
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

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the logarithm of the number of workers
  void share(Leaves leaves, unsigned first_worker, unsigned workers) {
    if (workers == 1 || leaves.size() <= 1) {
      for (const std::uint32_t leaf : leaves) (*worker_of_)[leaf] = first_worker;
      return;
    }
    const unsigned lower = (workers + 1) / 2;
    const double each = static_cast<double>(leaves.size()) / workers;
    Cut cut = best_cut(leaves, each * lower, each);
    Leaves spread = breadth_first(leaves, breadth_first(leaves, leaves.front()).back());
    if (const Cut other = best_cut(spread, each * lower, each); other.cost < cut.cost) {
      cut = other;
      leaves.swap(spread);
    }
    const auto middle = leaves.begin() + static_cast<std::ptrdiff_t>(cut.size);
    share({leaves.begin(), middle}, first_worker, lower);
    share({middle, leaves.end()}, first_worker + lower, workers - lower);
  }

 private:
  enum class Side : std::uint8_t { outside, ahead, behind };

  struct Cut {
    std::size_t size = 0;
    double cost = std::numeric_limits<double>::infinity();
  };

  void mark(const Leaves& leaves, Side side) {
    for (const std::uint32_t leaf : leaves) sides_[leaf] = side;
  }

  Cut best_cut(const Leaves& order, double balanced_size, double each) {
    mark(order, Side::ahead);
    Cut best;
    std::int64_t weight = 0;
    for (std::size_t size = 1; size <= order.size(); ++size) {
      const std::uint32_t moved = order[size - 1];
      sides_[moved] = Side::behind;
      for (const auto [leaf, tight] : neighbours_.of(moved)) {
        if (sides_[leaf] == Side::outside) continue;
        weight += (sides_[leaf] == Side::ahead ? 1 : -1) * (tight ? tight_weight : 1);
      }
      const double stray = std::abs(static_cast<double>(size) - balanced_size);
      const double cost = static_cast<double>(weight + 1) * (1 + imbalance_penalty * stray / each);
      if (stray <= std::max(0.5, max_imbalance * each) && cost < best.cost) best = {size, cost};
    }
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
  std::vector<std::uint32_t>* worker_of_;
};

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
  Bisection{wires, placement.worker_of}.share(std::move(unplaced), 0, workers);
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
    for (Leaves& leaves : unplaced) bisection.share(std::move(leaves), 0, numbering.workers);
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

  Placement placement = place(hierarchy, wires, worthwhile);
  const bool in_lockstep = std::ranges::any_of(wires, [&](const Wire& wire) {
    return wire.to != none && wire.delay == Duration{} &&
           placement.worker_of[wire.from] != placement.worker_of[wire.to];
  });
  return in_lockstep && worthwhile > named ? place(hierarchy, wires, named) : placement;
}

}  // namespace tactus::detail
