// A fire that spreads over a plain in the wind, as a cell space with inertial delays.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <tactus/cells/space.hpp>

namespace tactus::examples {

/// A cell that sees a neighbour burn is due to catch fire once that can have crossed to it. If
/// another neighbour's fire would come sooner, that state takes the place of the waiting one.
struct Fire {
  enum class Phase : std::uint8_t { fuel, burning, burnt, bare };

  struct State {
    Phase phase = Phase::fuel;
    Time ignition = infinity;

    friend bool operator==(const State&, const State&) = default;
  };

  /// A match.
  struct Input {};

  static constexpr Duration burning_time = std::chrono::seconds{5};

  /// Towards higher first coordinates, from 0 up to but not including 1.
  double wind = 0.5;

  /// From the neighbour at that offset: a second for each cell's width with no wind. The front is
  /// an ellipse with the source at one focus.
  [[nodiscard]] Duration crossing_time(const cells::Coordinates& from) const {
    return Duration{std::chrono::seconds{1}} * (std::hypot(from[0], from[1]) + (wind * from[0]));
  }

  cells::Update<State> operator()(const cells::Cell<State, Input>& cell) const {
    if (cell.shown().phase == Phase::burning)
      return {{Phase::burnt, cell.shown().ignition}, burning_time};
    if (cell.shown().phase != Phase::fuel) return {cell.state()};

    Time ignition = cell.inputs().empty() ? cell.state().ignition : cell.now();
    const cells::Neighbourhood& offsets = cell.shape().neighbourhood;
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const State* const neighbour = cell.neighbour(i);
      if (neighbour != nullptr && neighbour->phase == Phase::burning)
        ignition = std::min(ignition, neighbour->ignition + crossing_time(offsets[i]));
    }
    if (ignition.is_infinite()) return {cell.state()};
    return {{Phase::burning, ignition}, ignition - cell.now()};
  }

  friend bool operator==(const Fire&, const Fire&) = default;
};

}  // namespace tactus::examples
