// The shape of a k-ary n-mesh or n-cube.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <tactus/noc/config.hpp>

#include "flit.hpp"

namespace tactus::noc {

/// Nodes are numbered with dimension 0 changing fastest. Port 2d leads up dimension d and port
/// 2d + 1 down it, and the last port leads to the node's terminal.
class Grid {
 public:
  explicit Grid(const Config& config)
      : k_{static_cast<unsigned>(config.k)},
        n_{static_cast<unsigned>(config.n)},
        bits_{static_cast<unsigned>(std::bit_width(k_ - 1))},
        nodes_{config.nodes()},
        wraps_{config.topology == Topology::torus} {}

  [[nodiscard]] unsigned k() const { return k_; }
  [[nodiscard]] unsigned n() const { return n_; }
  [[nodiscard]] std::uint32_t nodes() const { return nodes_; }
  [[nodiscard]] bool wraps() const { return wraps_; }
  [[nodiscard]] unsigned ports() const { return (2 * n_) + 1; }
  [[nodiscard]] unsigned local_port() const { return 2 * n_; }

  /// The port by which the other end of a port's link knows that link.
  [[nodiscard]] unsigned facing(unsigned port) const {
    return port == local_port() ? port : port ^ 1U;
  }

  [[nodiscard]] Position position(std::uint32_t node) const {
    Position packed = 0;
    for (unsigned dimension = 0; dimension < n_; ++dimension, node /= k_) {
      packed |= (node % k_) << (dimension * bits_);
    }
    return packed;
  }

  [[nodiscard]] unsigned coordinate(Position position, unsigned dimension) const {
    return (position >> (dimension * bits_)) & ((1U << bits_) - 1);
  }

  /// Nothing at the edge of a mesh, or for the local port.
  [[nodiscard]] std::optional<std::uint32_t> neighbour(std::uint32_t node, unsigned port) const {
    if (port == local_port()) return std::nullopt;
    std::uint32_t stride = 1;
    for (unsigned dimension = 0; dimension < port / 2; ++dimension) stride *= k_;
    const unsigned here = node / stride % k_;
    const bool up = port % 2 == 0;
    if (!wraps_ && here == (up ? k_ - 1 : 0)) return std::nullopt;
    const unsigned there = (here + (up ? 1 : k_ - 1)) % k_;
    return node - (here * stride) + (there * stride);
  }

 private:
  unsigned k_;
  unsigned n_;
  unsigned bits_;
  std::uint32_t nodes_;
  bool wraps_;
};

}  // namespace tactus::noc
