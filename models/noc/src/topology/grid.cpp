// Between the numbers of nodes, routers and ports.
#include <cmath>
#include <tactus/noc/grid.hpp>
#include <utility>

namespace tactus::noc {

Grid::Grid(const Config& config)
    : strides_{1},
      concentration_{static_cast<unsigned>(config.c)},
      tile_{config.topology == Topology::cmesh ? static_cast<unsigned>(std::sqrt(config.c)) : 1},
      wraps_{config.topology == Topology::torus} {
  for (std::size_t dimension = 0; std::cmp_less(dimension, config.n); ++dimension) {
    sides_.push_back(static_cast<unsigned>(config.k[dimension % config.k.size()]));
    strides_.push_back(strides_.back() * sides_.back());
  }
}

std::optional<std::uint32_t> Grid::neighbor(std::uint32_t router, unsigned port) const {
  if (leads_to_node(port)) return std::nullopt;
  const unsigned k = side(port / 2);
  const unsigned here = coordinate(router, port / 2);
  const bool up = port % 2 == 0;
  if (!wraps_ && here == (up ? k - 1 : 0)) return std::nullopt;
  return moved(router, port / 2, (here + (up ? 1 : k - 1)) % k);
}

std::uint32_t Grid::router_of(std::uint32_t node) const {
  if (tile_ == 1) return node / concentration_;
  const unsigned row = side(0) * tile_;
  return (node / row / tile_ * side(0)) + (node % row / tile_);
}

unsigned Grid::port_of(std::uint32_t node) const {
  const unsigned first = 2 * dimensions();
  if (tile_ == 1) return first + (node % concentration_);
  return first + (node / (side(0) * tile_) % tile_ * tile_) + (node % tile_);
}

std::uint32_t Grid::node_at(std::uint32_t router, unsigned port) const {
  const unsigned index = port - (2 * dimensions());
  if (tile_ == 1) return (router * concentration_) + index;
  const unsigned x = (coordinate(router, 0) * tile_) + (index % tile_);
  const unsigned y = (coordinate(router, 1) * tile_) + (index / tile_);
  return (y * side(0) * tile_) + x;
}

}  // namespace tactus::noc
