// Where a slab keeps its cells, and which of them are neighbours.
//
// A *layer* is the cells that share their last coordinate. A slab stores its own run of layers, and
// on each side a *halo* of copies of the layers that its cells can read. So for most cells a
// neighbour is at a fixed distance in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tactus/cells/shape.hpp>
#include <vector>

namespace tactus::cells::detail {

/// A cell's index in a slab's storage.
using Place = std::uint32_t;

/// With its defaults filled in. Throws `SetupError` if no space can have it.
[[nodiscard]] Shape checked(Shape shape);

class Lattice {
 public:
  /// A layer of the halo of another slab, or of this one, that copies one of its own.
  struct Copy {
    std::uint32_t reader;  // An index into `readers()`.
    std::uint32_t layer;   // In that slab's storage.
  };

  /// The shape must have been checked, and must outlive it.
  Lattice(const Shape& shape, unsigned slab);

  [[nodiscard]] static unsigned slab_of(const Shape& shape, std::size_t cell);

  [[nodiscard]] const Shape& shape() const { return *shape_; }
  [[nodiscard]] Place places() const { return layer_size_ * (layers_ + 2 * halo_); }
  [[nodiscard]] Place layer_size() const { return layer_size_; }
  [[nodiscard]] Place first_own() const { return layer_size_ * halo_; }
  [[nodiscard]] Place own_cells() const { return layer_size_ * layers_; }
  [[nodiscard]] bool is_own(Place place) const { return place - first_own() < own_cells(); }

  /// Nothing for a place of the halo that lies beyond a bounded border.
  [[nodiscard]] std::optional<std::size_t> cell_at(Place place) const;
  [[nodiscard]] std::size_t own_cell_at(Place place) const {
    return first_cell_ + (place - first_own());
  }
  /// Nothing unless it is one of its own.
  [[nodiscard]] std::optional<Place> place_of(std::size_t cell) const;

  /// Whether it is of its own, and all its neighbours and all that read it are at the `distances`.
  [[nodiscard]] bool is_inner(Place place) const;
  [[nodiscard]] std::span<const std::ptrdiff_t> distances() const { return distances_; }
  /// The distance to the cell at `sign` times the offset, or nothing if it stores none there.
  [[nodiscard]] std::optional<std::ptrdiff_t> distance(Place place, std::span<const int> offset,
                                                       int sign = 1) const;

  /// Of the layer that one of its own cells is in.
  [[nodiscard]] std::span<const Copy> copies_of(Place place) const;
  /// The slabs that have any.
  [[nodiscard]] const std::vector<std::uint32_t>& readers() const { return readers_; }

 private:
  [[nodiscard]] static std::int64_t first_layer_of(const Shape& shape, std::int64_t slab);
  /// Of a layer of any slab's storage, counted as if the space went on for ever.
  [[nodiscard]] std::optional<std::int64_t> real_layer(std::int64_t layer) const;
  void find_copies();

  const Shape* shape_;
  Place layer_size_;
  std::int64_t first_layer_;
  std::size_t first_cell_;
  Place layers_;
  Place halo_ = 0;
  Coordinates reach_;  // By dimension.
  std::vector<std::ptrdiff_t> distances_;
  std::vector<std::vector<Copy>> copies_;  // By layer of its own.
  std::vector<std::uint32_t> readers_;
};

}  // namespace tactus::cells::detail
