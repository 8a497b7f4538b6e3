// Cuts an irregular graph in two, with little weight between the parts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace tactus::detail {

/// Each edge is listed at both its ends, and their weights add up to less than 2^31.
struct WeightedGraph {
  struct Edge {
    std::uint32_t to;
    std::int32_t weight;
  };

  /// Where each node's edges start, and then where the last one's end.
  std::vector<std::uint32_t> starts{0};
  std::vector<Edge> edges;
  /// How many models each node stands for.
  std::vector<std::uint32_t> sizes;
};

/// What a cut should come to, in models.
struct CutGoal {
  double first_size = 0;
  /// One worker's share, by which imbalance is judged.
  double each = 0;

  /// The weight, with a penalty for a first part that is `stray` models off. Infinite if that is
  /// too many.
  [[nodiscard]] double cost(std::int64_t weight, double stray) const;
};

struct GraphCut {
  /// By node: 0 in the first part, and 1 in the second.
  std::vector<std::uint8_t> part_of;
  std::int64_t weight = 0;
  double cost = 0;
};

/// The same graph always gets the same cut. The time taken is about linear in its edges.
[[nodiscard]] GraphCut multilevel_cut(const WeightedGraph& graph, const CutGoal& goal);

}  // namespace tactus::detail
