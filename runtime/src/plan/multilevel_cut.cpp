// The multilevel scheme that METIS is known for. Neighbours are merged until the graph is small,
// that graph is cut, and the cut is refined by Fiduccia and Mattheyses' moves as each merging is
// undone. METIS itself is not called, since it reseeds rand() and replaces the process's handlers
// of SIGTERM and SIGABRT.
#include "plan/multilevel_cut.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <span>
#include <utility>

#include "model/mix.hpp"
#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

/// How far, as a share of one worker's models, a cut may stray from the balanced one.
constexpr double max_imbalance = 0.05;
/// A cut must be this many percent lighter for each percent of imbalance that it brings.
constexpr double imbalance_penalty = 50;

constexpr std::size_t coarsest_nodes = 48;
/// No merged node has more than one in so many of the models.
constexpr std::uint32_t least_clusters = 24;
constexpr unsigned first_cuts = 6;
constexpr unsigned max_passes = 6;
constexpr std::uint32_t no_node = UINT32_MAX;

std::span<const WeightedGraph::Edge> edges_at(const WeightedGraph& graph, std::uint32_t node) {
  return {graph.edges.data() + graph.starts[node], graph.edges.data() + graph.starts[node + 1]};
}

/// Which node of the next coarser graph each node becomes part of.
struct Merging {
  std::vector<std::uint32_t> cluster_of;
  std::vector<std::uint32_t> sizes;  // By cluster.
};

/// Each node joins the neighbour, or the neighbour's cluster, to which it has the most weight for
/// their size.
Merging merge_neighbours(const WeightedGraph& graph, std::uint32_t largest) {
  const auto nodes = static_cast<std::uint32_t>(graph.sizes.size());
  Merging merging{std::vector<std::uint32_t>(nodes, no_node), {}};
  auto& [cluster_of, sizes] = merging;
  const auto size_with = [&](std::uint32_t node) {
    const std::uint32_t cluster = merging.cluster_of[node];
    return cluster == no_node ? graph.sizes[node] : merging.sizes[cluster];
  };
  std::uint32_t last_loner = no_node;
  for (std::uint32_t node = 0; node < nodes; ++node) {
    if (cluster_of[node] != no_node) continue;
    const auto fits = [&](std::uint32_t other) {
      return size_with(other) + graph.sizes[node] <= largest;
    };
    std::uint32_t partner = node;
    std::int64_t best_weight = 0;
    for (const auto [to, weight] : edges_at(graph, node)) {
      if (std::int64_t{weight} * size_with(partner) <= best_weight * size_with(to) || !fits(to))
        continue;
      partner = to;
      best_weight = weight;
    }
    // Nodes without edges join one another, or they would keep the graph from shrinking.
    if (edges_at(graph, node).empty()) {
      if (last_loner != no_node && fits(last_loner)) partner = last_loner;
      last_loner = partner == node ? node : no_node;
    }
    if (cluster_of[partner] == no_node) {
      cluster_of[partner] = static_cast<std::uint32_t>(sizes.size());
      sizes.push_back(graph.sizes[partner]);
    }
    cluster_of[node] = cluster_of[partner];
    if (partner != node) sizes[cluster_of[node]] += graph.sizes[node];
  }
  return merging;
}

WeightedGraph contract(const WeightedGraph& graph, const Merging& merging) {
  const Adjacency<std::uint32_t> members{merging.sizes.size(), [&merging](auto add) {
                                           for (std::uint32_t node = 0;
                                                node < merging.cluster_of.size(); ++node)
                                             add(merging.cluster_of[node], node);
                                         }};
  WeightedGraph coarse{.edges = {}, .sizes = merging.sizes};
  coarse.edges.reserve(graph.edges.size());
  // By cluster: one past the place of the latest edge to it.
  std::vector<std::uint32_t> latest(merging.sizes.size());
  for (std::uint32_t cluster = 0; cluster < merging.sizes.size(); ++cluster) {
    for (const std::uint32_t member : members.of(cluster)) {
      for (const auto [to, weight] : edges_at(graph, member)) {
        const std::uint32_t other = merging.cluster_of[to];
        if (other == cluster) continue;
        if (latest[other] > coarse.starts.back()) {
          coarse.edges[latest[other] - 1].weight += weight;
        } else {
          coarse.edges.push_back({other, weight});
          latest[other] = static_cast<std::uint32_t>(coarse.edges.size());
        }
      }
    }
    coarse.starts.push_back(static_cast<std::uint32_t>(coarse.edges.size()));
  }
  return coarse;
}

/// Moves the node that gains most out of the larger part, again and again and even at a loss, and
/// then goes back to the best cut that it has passed.
class CutRefiner {
 public:
  CutRefiner(const WeightedGraph& graph, const CutGoal& goal, std::vector<std::uint8_t> part_of)
      : graph_{&graph},
        goal_{goal},
        slack_{static_cast<double>(std::ranges::max(graph.sizes) - 1)},
        part_of_{std::move(part_of)},
        nodes_(part_of_.size()) {
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) {
      if (part_of_[node] == 0) first_size_ += graph.sizes[node];
      for (const auto [to, weight] : edges_at(graph, node))
        (part_of_[to] == part_of_[node] ? nodes_[node].inside : nodes_[node].across) += weight;
      if (part_of_[node] == 0) weight_ += nodes_[node].across;
    }
  }

  GraphCut refine() && {
    for (pass_ = 1; pass_ <= max_passes; ++pass_) {
      const double before = cost();
      make_pass();
      // Another pass is worth its time only after a gain of half a percent.
      if (cost() >= before * 0.995) break;
    }
    const double reached = cost();
    return {std::move(part_of_), weight_, reached};
  }

 private:
  struct Node {
    // The weights of its edges.
    std::int32_t inside = 0;
    std::int32_t across = 0;
    unsigned moved_in_pass = 0;

    [[nodiscard]] std::int32_t gain() const { return across - inside; }
  };

  struct Offer {
    std::int32_t gain;
    /// Of equal gains the latest comes first, so that a run of moves stays in one place. No two
    /// offers are equal, so the order does not depend on the standard library's heap.
    std::uint32_t serial;
    std::uint32_t node;

    friend bool operator<(const Offer& one, const Offer& other) {
      return std::pair{one.gain, one.serial} < std::pair{other.gain, other.serial};
    }
  };

  [[nodiscard]] double excess() const {
    return static_cast<double>(first_size_) - goal_.first_size;
  }
  /// A coarse graph cannot be balanced more finely than its nodes are.
  [[nodiscard]] double cost() const {
    return goal_.cost(weight_, std::max(0.0, std::abs(excess()) - slack_));
  }

  void offer(std::uint32_t node) {
    if (nodes_[node].across > 0 && nodes_[node].moved_in_pass != pass_)
      offers_[part_of_[node]].push({nodes_[node].gain(), ++serial_, node});
  }

  /// `no_node` if there is none left.
  std::uint32_t next_out_of(std::uint8_t part) {
    const auto can_move = [&](std::uint32_t node) {
      return part_of_[node] == part && nodes_[node].moved_in_pass != pass_;
    };
    for (auto& offers = offers_[part]; !offers.empty();) {
      const Offer best = offers.top();
      offers.pop();
      if (can_move(best.node) && nodes_[best.node].gain() == best.gain) return best.node;
    }
    // The graph may be in pieces, with no edge across.
    for (std::uint32_t& node = unoffered_[part]; node < nodes_.size(); ++node) {
      if (can_move(node)) return node;
    }
    return no_node;
  }

  void move(std::uint32_t node) {
    weight_ -= nodes_[node].gain();
    first_size_ += (part_of_[node] == 0 ? -1 : 1) * std::int64_t{graph_->sizes[node]};
    part_of_[node] ^= 1U;
    std::swap(nodes_[node].inside, nodes_[node].across);
    for (const auto [to, weight] : edges_at(*graph_, node)) {
      const std::int32_t joined = part_of_[to] == part_of_[node] ? weight : -weight;
      nodes_[to].inside += joined;
      nodes_[to].across -= joined;
    }
  }

  void make_pass() {
    offers_ = {};
    unoffered_ = {};
    for (std::uint32_t node = 0; node < nodes_.size(); ++node) offer(node);
    const std::size_t patience = std::clamp<std::size_t>(nodes_.size() / 16, 12, 200);
    double best = cost();
    std::vector<std::uint32_t> since_best;
    while (since_best.size() < patience || std::isinf(best)) {
      const std::uint32_t node = next_out_of(excess() > 0 ? 0 : 1);
      if (node == no_node) break;
      nodes_[node].moved_in_pass = pass_;
      move(node);
      for (const auto [to, weight] : edges_at(*graph_, node)) offer(to);
      since_best.push_back(node);
      if (const double now = cost(); now < best) {
        best = now;
        since_best.clear();
      }
    }
    for (const std::uint32_t node : since_best) move(node);
  }

  const WeightedGraph* graph_;
  CutGoal goal_;
  double slack_;
  std::vector<std::uint8_t> part_of_;
  std::vector<Node> nodes_;
  std::int64_t weight_ = 0;
  std::int64_t first_size_ = 0;
  unsigned pass_ = 0;
  std::uint32_t serial_ = 0;
  // By part.
  std::array<std::priority_queue<Offer>, 2> offers_;
  std::array<std::uint32_t, 2> unoffered_{};
};

/// Refinement grows the first part from one node until it is large enough.
GraphCut cut_from_seeds(const WeightedGraph& graph, const CutGoal& goal) {
  // A graph that would not shrink, such as a star, is too large to be cut again and again.
  const unsigned attempts = graph.sizes.size() > 8 * coarsest_nodes ? 1 : first_cuts;
  GraphCut best;
  for (unsigned attempt = 0; attempt < attempts; ++attempt) {
    std::vector<std::uint8_t> part_of(graph.sizes.size(), 1);
    part_of[mix(attempt) % part_of.size()] = 0;
    GraphCut cut = CutRefiner{graph, goal, std::move(part_of)}.refine();
    if (attempt == 0 || cut.cost < best.cost) best = std::move(cut);
  }
  return best;
}

// NOLINTNEXTLINE(misc-no-recursion): each graph is smaller than the last by a tenth or more
GraphCut cut_through_levels(const WeightedGraph& graph, const CutGoal& goal,
                            std::uint32_t largest) {
  const std::size_t nodes = graph.sizes.size();
  if (nodes <= coarsest_nodes) return cut_from_seeds(graph, goal);
  const Merging merging = merge_neighbours(graph, largest);
  if (merging.sizes.size() > nodes - (nodes / 10)) return cut_from_seeds(graph, goal);

  const GraphCut coarse = cut_through_levels(contract(graph, merging), goal, largest);
  std::vector<std::uint8_t> part_of(nodes);
  for (std::size_t node = 0; node < nodes; ++node)
    part_of[node] = coarse.part_of[merging.cluster_of[node]];
  return CutRefiner{graph, goal, std::move(part_of)}.refine();
}

}  // namespace

double CutGoal::cost(std::int64_t weight, double stray) const {
  if (stray > std::max(0.5, max_imbalance * each)) return std::numeric_limits<double>::infinity();
  return static_cast<double>(weight + 1) * (1 + imbalance_penalty * stray / each);
}

GraphCut multilevel_cut(const WeightedGraph& graph, const CutGoal& goal) {
  const std::uint32_t models = std::reduce(graph.sizes.begin(), graph.sizes.end());
  return cut_through_levels(graph, goal, models / least_clusters);
}

}  // namespace tactus::detail
