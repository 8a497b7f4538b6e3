// Conway's Game of Life as a cell space.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <tactus/cells/space.hpp>

namespace tactus::examples {

struct Life {
  using State = bool;

  static constexpr Duration generation = std::chrono::seconds{1};

  cells::Update<bool> operator()(const cells::Cell<bool>& cell) const {
    int living = 0;
    for (const bool is_alive : cell.neighbours()) living += is_alive ? 1 : 0;
    return {living == 3 || (living == 2 && cell.shown()), generation};
  }
};

/// Whether a cell is in a random share of all of them, by its position and a seed alone.
inline bool is_drawn(const cells::Coordinates& position, double share, std::uint64_t seed) {
  for (const int coordinate : position)
    seed = Random{seed + static_cast<std::uint64_t>(coordinate)}();
  return Random{seed}.chance(share);
}

}  // namespace tactus::examples
