// Only the cells near a border or a cut take this slow way to their neighbours.
#include <algorithm>
#include <bit>
#include <cstdlib>
#include <string>
#include <tactus/cells/detail/lattice.hpp>
#include <tactus/error.hpp>

namespace tactus::cells::detail {
namespace {

/// A smaller slab's step is shorter than telling its neighbours of it.
constexpr std::size_t cells_worth_a_slab = 8192;
constexpr std::size_t most_usual_slabs = 256;
constexpr double most_places = 2e9;

std::int64_t wrapped(std::int64_t coordinate, std::int64_t side) {
  return coordinate >= 0 && coordinate < side ? coordinate : ((coordinate % side) + side) % side;
}

Coordinates reach_of(const Shape& shape) {
  Coordinates reach(shape.size.size());
  for (const Coordinates& offset : shape.neighbourhood)
    std::ranges::transform(offset, reach, reach.begin(),
                           [](int step, int most) { return std::max(std::abs(step), most); });
  return reach;
}

}  // namespace

Shape checked(Shape shape) {
  const auto require = [](bool holds, const std::string& rule) {
    if (!holds) throw SetupError{"a cell space " + rule};
  };
  require(!shape.size.empty() && std::ranges::min(shape.size) > 0,
          "needs a positive size in each of its dimensions");
  if (shape.neighbourhood.empty()) shape.neighbourhood = moore(shape.size.size());
  for (const Coordinates& offset : shape.neighbourhood) {
    require(offset.size() == shape.size.size(), "of " + std::to_string(shape.size.size()) +
                                                    " dimensions has a neighbour with " +
                                                    std::to_string(offset.size()) + " coordinates");
    require(std::ranges::min(offset) > INT32_MIN, "has a neighbour that is too far away");
  }
  double cells = 1;
  for (const int side : shape.size) cells *= side;
  const double layers = shape.size.back();
  const double halo = reach_of(shape).back();
  if (shape.slabs == 0) {
    const double worthwhile = std::min(
        {cells / cells_worth_a_slab, layers / std::max(2 * halo, 1.0), double{most_usual_slabs}});
    shape.slabs = std::bit_floor(std::max(static_cast<unsigned>(worthwhile), 1U));
  }
  require(shape.slabs <= layers, "cannot have more slabs than the size of its last dimension");
  require(cells / layers * ((layers / shape.slabs) + 1 + (2 * halo)) <= most_places,
          "can have two billion cells in each slab, with its halo; give it more slabs");
  return shape;
}

std::int64_t Lattice::first_layer_of(const Shape& shape, std::int64_t slab) {
  return shape.size.back() * slab / shape.slabs;
}

unsigned Lattice::slab_of(const Shape& shape, std::size_t cell) {
  const auto layers = static_cast<std::size_t>(shape.size.back());
  const std::size_t layer = cell / (shape.cells() / layers);
  return static_cast<unsigned>((((layer + 1) * shape.slabs) - 1) / layers);
}

Lattice::Lattice(const Shape& shape, unsigned slab)
    : shape_{&shape},
      layer_size_{static_cast<Place>(shape.cells() / static_cast<std::size_t>(shape.size.back()))},
      first_layer_{first_layer_of(shape, slab)},
      first_cell_{static_cast<std::size_t>(first_layer_) * layer_size_},
      layers_{static_cast<Place>(first_layer_of(shape, slab + 1) - first_layer_)},
      reach_{reach_of(shape)},
      copies_(layers_) {
  halo_ = static_cast<Place>(reach_.back());
  for (const Coordinates& offset : shape.neighbourhood) {
    std::ptrdiff_t& distance = distances_.emplace_back();
    for (std::size_t dimension = offset.size(); dimension-- > 0;)
      distance = (distance * shape.size[dimension]) + offset[dimension];
  }
  find_copies();
}

std::optional<std::int64_t> Lattice::real_layer(std::int64_t layer) const {
  const std::int64_t real = wrapped(layer, shape_->size.back());
  return real == layer || shape_->border == Border::wrapped ? std::optional{real} : std::nullopt;
}

void Lattice::find_copies() {
  for (std::uint32_t slab = 0; slab < shape_->slabs; ++slab) {
    const std::int64_t first = first_layer_of(*shape_, slab);
    const std::int64_t end = first_layer_of(*shape_, slab + 1);
    for (std::int64_t depth = 0; depth < halo_; ++depth) {
      for (const std::int64_t layer : {first - 1 - depth, end + depth}) {
        const std::int64_t own = real_layer(layer).value_or(-1) - first_layer_;
        if (own < 0 || own >= layers_) continue;
        if (readers_.empty() || readers_.back() != slab) readers_.push_back(slab);
        copies_[static_cast<std::size_t>(own)].push_back(
            {static_cast<std::uint32_t>(readers_.size() - 1),
             static_cast<std::uint32_t>(layer - first + halo_)});
      }
    }
  }
}

std::span<const Lattice::Copy> Lattice::copies_of(Place place) const {
  return copies_[(place / layer_size_) - halo_];
}

std::optional<std::size_t> Lattice::cell_at(Place place) const {
  const auto layer = real_layer(first_layer_ - halo_ + (place / layer_size_));
  if (!layer) return std::nullopt;
  return (static_cast<std::size_t>(*layer) * layer_size_) + (place % layer_size_);
}

std::optional<Place> Lattice::place_of(std::size_t cell) const {
  if (cell - first_cell_ >= own_cells()) return std::nullopt;
  return first_own() + static_cast<Place>(cell - first_cell_);
}

bool Lattice::is_inner(Place place) const {
  const Place layer = place / layer_size_;
  if (layer < 2 * halo_ || layer >= layers_) return false;
  for (std::size_t dimension = 0; dimension + 1 < reach_.size(); ++dimension) {
    const int side = shape_->size[dimension];
    const auto coordinate = static_cast<int>(place % static_cast<Place>(side));
    if (coordinate < reach_[dimension] || coordinate >= side - reach_[dimension]) return false;
    place /= static_cast<Place>(side);
  }
  return true;
}

std::optional<std::ptrdiff_t> Lattice::distance(Place place, std::span<const int> offset,
                                                int sign) const {
  std::int64_t found = 0;
  std::int64_t stride = 1;
  Place rest = place;
  for (std::size_t dimension = 0; dimension + 1 < offset.size(); ++dimension) {
    const auto side = static_cast<Place>(shape_->size[dimension]);
    const std::int64_t coordinate = (rest % side) + (std::int64_t{sign} * offset[dimension]);
    const std::int64_t real = wrapped(coordinate, side);
    if (real != coordinate && shape_->border == Border::bounded) return std::nullopt;
    found += real * stride;
    stride *= side;
    rest /= side;
  }
  const std::int64_t layer = rest + (std::int64_t{sign} * offset.back());
  if (layer < 0 || layer >= layers_ + 2 * halo_ || !real_layer(first_layer_ - halo_ + layer))
    return std::nullopt;
  return found + (layer * stride) - place;
}

}  // namespace tactus::cells::detail
