// Neighbourhoods, and the numbering of cells.
#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <string>
#include <tactus/cells/shape.hpp>
#include <tactus/error.hpp>

namespace tactus::cells {

Neighbourhood moore(std::size_t dimensions, int range) {
  constexpr std::size_t most_offsets = std::size_t{1} << 20U;
  if (range < 1)
    throw SetupError{"a neighbourhood's range must be at least 1, but is " + std::to_string(range)};
  const std::size_t side = (2 * static_cast<std::size_t>(range)) + 1;
  std::size_t count = 1;
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    count *= side;
    if (count > most_offsets)
      throw SetupError{"a neighbourhood can have at most " + std::to_string(most_offsets) +
                       " cells"};
  }
  const Shape cube{Coordinates(dimensions, static_cast<int>(side))};
  Neighbourhood offsets;
  for (std::size_t cell = 0; cell < count; ++cell) {
    if (cell == count / 2) continue;
    for (int& coordinate : offsets.emplace_back(cube.position_of(cell))) coordinate -= range;
  }
  return offsets;
}

Neighbourhood von_neumann(std::size_t dimensions, int range) {
  Neighbourhood offsets = moore(dimensions, range);
  std::erase_if(offsets, [range](const Coordinates& offset) {
    return std::transform_reduce(offset.begin(), offset.end(), 0, std::plus{},
                                 [](int step) { return std::abs(step); }) > range;
  });
  return offsets;
}

std::size_t Shape::cells() const {
  return std::accumulate(size.begin(), size.end(), std::size_t{1}, [](std::size_t cells, int side) {
    return cells * static_cast<std::size_t>(side);
  });
}

std::size_t Shape::cell_at(std::span<const int> position) const {
  if (!std::ranges::equal(position, size, [](int at, int side) { return at >= 0 && at < side; })) {
    std::string text;
    for (const int coordinate : position)
      text += (text.empty() ? "" : ", ") + std::to_string(coordinate);
    throw SetupError{"there is no cell at (" + text + ')'};
  }
  std::size_t cell = 0;
  for (std::size_t dimension = size.size(); dimension-- > 0;)
    cell = (cell * static_cast<std::size_t>(size[dimension])) +
           static_cast<std::size_t>(position[dimension]);
  return cell;
}

Coordinates Shape::position_of(std::size_t cell) const {
  Coordinates position;
  position.reserve(size.size());
  for (const int side : size) {
    position.push_back(static_cast<int>(cell % static_cast<std::size_t>(side)));
    cell /= static_cast<std::size_t>(side);
  }
  return position;
}

}  // namespace tactus::cells
