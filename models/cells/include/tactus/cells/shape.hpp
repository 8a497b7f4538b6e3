// The size of a cell space, its borders, its neighbourhood and its kind of delay.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace tactus::cells {

/// A position or an offset: a number for each dimension.
using Coordinates = std::vector<int>;
/// The offsets from a cell to those that it reads.
using Neighbourhood = std::vector<Coordinates>;

/// Every offset but zero whose coordinates are each within the range.
[[nodiscard]] Neighbourhood moore(std::size_t dimensions, int range = 1);
/// Those of them whose coordinates are within the range in sum.
[[nodiscard]] Neighbourhood von_neumann(std::size_t dimensions, int range = 1);

enum class Border : std::uint8_t {
  bounded,  ///< A cell near it has fewer neighbours.
  wrapped,  ///< Each side is joined to the opposite one.
};

/// What becomes of a new state that is still waiting out its delay when the cell changes again.
enum class Delay : std::uint8_t {
  transport,  ///< It is sent all the same.
  inertial,   ///< The newer takes its place.
};

struct Shape {
  Coordinates size;
  /// Without one, it is Moore's with a range of 1.
  Neighbourhood neighbourhood{};
  Border border = Border::bounded;
  Delay delay = Delay::transport;
  /// The atomic models that it is cut into along its last dimension, and so the most workers that
  /// can share it. Zero asks for a number that depends only on the size.
  unsigned slabs = 0;

  [[nodiscard]] std::size_t cells() const;
  /// Cells are numbered with the first coordinate changing fastest. Throws `SetupError` if there is
  /// none at that position.
  [[nodiscard]] std::size_t cell_at(std::span<const int> position) const;
  [[nodiscard]] Coordinates position_of(std::size_t cell) const;
};

}  // namespace tactus::cells
