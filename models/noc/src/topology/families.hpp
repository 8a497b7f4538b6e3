// The built-in topologies: their graphs, and the numbering that their routing functions go by.
#pragma once

#include <cstdint>
#include <tactus/noc/graph.hpp>
#include <tactus/noc/grid.hpp>

namespace tactus::noc {

/// The config must be valid.
[[nodiscard]] Graph graph_of(const Config& config);

/// Between neighbours. A torus is laid out folded, which doubles its links, and a cmesh's span a
/// tile.
[[nodiscard]] inline int link_latency(const Config& config, const Grid& grid) {
  const int length = grid.wraps() ? 2 : static_cast<int>(grid.tile());
  return config.use_noc_latency ? length : 1;
}

[[nodiscard]] constexpr std::uint32_t power_of(std::uint32_t base, unsigned exponent) {
  std::uint32_t power = 1;
  for (; exponent > 0; --exponent) power *= base;
  return power;
}

/// A router's number is its `n` coordinates in base `k`, the first changing fastest. Its ports lead
/// to its nodes, and then along each dimension in turn.
struct FlatFly {
  explicit FlatFly(const Config& config)
      : k{static_cast<unsigned>(config.k.front())},
        n{static_cast<unsigned>(config.n)},
        c{static_cast<unsigned>(config.c)} {}

  [[nodiscard]] unsigned coordinate(std::uint32_t router, unsigned dimension) const {
    return router / power_of(k, dimension) % k;
  }
  [[nodiscard]] std::uint32_t moved(std::uint32_t router, unsigned dimension, unsigned to) const {
    return router + ((to - coordinate(router, dimension)) * power_of(k, dimension));
  }
  [[nodiscard]] unsigned port(unsigned dimension, unsigned from, unsigned to) const {
    return c + ((k - 1) * dimension) + (to > from ? to - 1 : to);
  }

  unsigned k;
  unsigned n;
  unsigned c;
};

/// Routers are numbered group by group. A router's ports lead to its nodes, to the rest of its
/// group, and to other groups. Each two groups have one link.
struct Dragonfly {
  explicit Dragonfly(const Config& config)
      : k{static_cast<unsigned>(config.k.front())},
        group_size{2 * k},
        groups{(group_size * k) + 1} {}

  [[nodiscard]] unsigned local_port(std::uint32_t from, std::uint32_t to) const {
    return k + (to % group_size) - (to > from ? 1 : 0);
  }
  [[nodiscard]] bool is_global(unsigned port) const { return port >= k + group_size - 1; }
  /// Where the link to another group leaves a group.
  [[nodiscard]] Graph::Port gateway(std::uint32_t group, std::uint32_t to) const {
    const std::uint32_t index = to > group ? to - 1 : to;
    return {(group * group_size) + (index / k), k + group_size - 1 + (index % k)};
  }

  unsigned k;
  unsigned group_size;
  std::uint32_t groups;
};

}  // namespace tactus::noc
