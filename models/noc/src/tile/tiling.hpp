// How a network's routers are divided among tiles, as one tile sees it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tactus/noc/grid.hpp>
#include <vector>

namespace tactus::noc {

/// A tile has a run of routers. Within it they are numbered from zero.
class Tiling {
 public:
  /// The router at the far end of a link.
  struct FarEnd {
    /// An index into `neighbors()`. None if it is in this tile.
    std::optional<std::uint32_t> neighbor;
    std::uint32_t router = 0;
  };

  /// `bounds` has each tile's first router, and then the number of routers. It and the grid must
  /// outlive this.
  Tiling(const Grid& grid, std::span<const std::uint32_t> bounds, std::uint32_t tile)
      : grid_{&grid}, bounds_{bounds}, first_{bounds[tile]}, routers_{bounds[tile + 1] - first_} {
    for (std::uint32_t router = first_; router < first_ + routers_ && bounds.size() > 2; ++router) {
      for (unsigned port = 0; port < grid.ports(); ++port) {
        const auto far = grid.neighbor(router, port);
        if (far && !has(*far) && index_of(tile_of(*far)) == neighbors_.size())
          neighbors_.push_back(tile_of(*far));
      }
    }
  }

  /// The number that its router zero has in the network.
  [[nodiscard]] std::uint32_t first() const { return first_; }
  [[nodiscard]] std::uint32_t routers() const { return routers_; }
  /// The tiles that it has links to.
  [[nodiscard]] std::span<const std::uint32_t> neighbors() const { return neighbors_; }

  /// Nothing at the edge of a mesh, or for a port that leads to a node.
  [[nodiscard]] std::optional<FarEnd> far_end(std::uint32_t router, unsigned port) const {
    const auto far = grid_->neighbor(first_ + router, port);
    if (!far) return std::nullopt;
    if (has(*far)) return FarEnd{std::nullopt, *far - first_};
    const std::uint32_t tile = tile_of(*far);
    return FarEnd{index_of(tile), *far - bounds_[tile]};
  }

  /// Of a router that is numbered as in the network.
  [[nodiscard]] static std::uint32_t tile_of(std::span<const std::uint32_t> bounds,
                                             std::uint32_t router) {
    return static_cast<std::uint32_t>(std::ranges::upper_bound(bounds, router) - bounds.begin() -
                                      1);
  }

 private:
  [[nodiscard]] bool has(std::uint32_t router) const { return router - first_ < routers_; }
  [[nodiscard]] std::uint32_t tile_of(std::uint32_t router) const {
    return tile_of(bounds_, router);
  }
  [[nodiscard]] std::uint32_t index_of(std::uint32_t tile) const {
    return static_cast<std::uint32_t>(std::ranges::find(neighbors_, tile) - neighbors_.begin());
  }

  const Grid* grid_;
  std::span<const std::uint32_t> bounds_;
  std::uint32_t first_;
  std::uint32_t routers_;
  std::vector<std::uint32_t> neighbors_;
};

}  // namespace tactus::noc
