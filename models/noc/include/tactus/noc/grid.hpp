// The shape of a network: its routers, their ports, and the nodes that send and receive.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// Routers are numbered with dimension 0 changing fastest. Port 2d leads up dimension d, port
/// 2d + 1 down it, and the ports after those to the router's nodes. A router's nodes are numbered
/// in a row, except on a `cmesh`, where all nodes are numbered as a larger mesh would be.
class Grid {
 public:
  /// The config must be valid.
  explicit Grid(const Config& config);

  [[nodiscard]] unsigned dimensions() const { return static_cast<unsigned>(sides_.size()); }
  [[nodiscard]] unsigned side(unsigned dimension) const { return sides_[dimension]; }
  [[nodiscard]] bool wraps() const { return wraps_; }
  [[nodiscard]] std::uint32_t routers() const { return strides_.back(); }
  [[nodiscard]] std::uint32_t nodes() const { return routers() * concentration_; }

  [[nodiscard]] unsigned ports() const { return (2 * dimensions()) + concentration_; }
  [[nodiscard]] static unsigned port(unsigned dimension, bool up) {
    return (2 * dimension) + (up ? 0 : 1);
  }
  [[nodiscard]] bool leads_to_node(unsigned port) const { return port >= 2 * dimensions(); }
  /// The port by which the other end of a port's link knows that link.
  [[nodiscard]] unsigned facing(unsigned port) const {
    return leads_to_node(port) ? port : port ^ 1U;
  }

  [[nodiscard]] unsigned coordinate(std::uint32_t router, unsigned dimension) const {
    return router / strides_[dimension] % sides_[dimension];
  }
  /// The router that differs from this one only in having that coordinate.
  [[nodiscard]] std::uint32_t moved(std::uint32_t router, unsigned dimension, unsigned to) const {
    return router + ((to - coordinate(router, dimension)) * strides_[dimension]);
  }
  /// Nothing at the edge of a mesh, or for a port that leads to a node.
  [[nodiscard]] std::optional<std::uint32_t> neighbor(std::uint32_t router, unsigned port) const;

  [[nodiscard]] std::uint32_t router_of(std::uint32_t node) const;
  [[nodiscard]] unsigned port_of(std::uint32_t node) const;
  [[nodiscard]] std::uint32_t node_at(std::uint32_t router, unsigned port) const;
  /// How many nodes of one router lie along each dimension: 1 except on a `cmesh`.
  [[nodiscard]] unsigned tile() const { return tile_; }

 private:
  std::vector<unsigned> sides_;
  std::vector<std::uint32_t> strides_;  // By dimension, and then the number of routers.
  unsigned concentration_;
  unsigned tile_;
  bool wraps_;
};

}  // namespace tactus::noc
