// A graph's edges in one array, grouped by the node that they leave.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace tactus::detail {

template <class Edge>
class Adjacency {
 public:
  /// `list(add)` calls `add(node, edge)` for each edge. It is called twice: to count, and to fill.
  /// Each node's edges keep their order.
  template <class List>
  Adjacency(std::size_t nodes, List list) : starts_(nodes + 2) {
    list([this](std::size_t node, const Edge&) { ++starts_[node + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    edges_.resize(starts_.back());
    list([this](std::size_t node, const Edge& edge) { edges_[starts_[node + 1]++] = edge; });
  }

  [[nodiscard]] std::span<Edge> of(std::size_t node) {
    return {edges_.data() + starts_[node], edges_.data() + starts_[node + 1]};
  }
  [[nodiscard]] std::span<const Edge> of(std::size_t node) const {
    return {edges_.data() + starts_[node], edges_.data() + starts_[node + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<Edge> edges_;
};

}  // namespace tactus::detail
