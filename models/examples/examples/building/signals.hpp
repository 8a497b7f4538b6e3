// What the building's parts say to one another.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tactus/tactus.hpp>

namespace tactus::examples {

using namespace std::chrono_literals;

inline constexpr std::size_t rooms_per_floor = 10;
inline constexpr Duration sensor_period = 10s;
/// How far the heater or the cooler takes a room in one period.
inline constexpr double degrees_per_period = 0.1;

using Celsius = double;
using SetPoints = std::array<Celsius, rooms_per_floor>;

/// From a sub-controller to its actuator.
enum class Command : std::uint8_t { rest, heat, cool };
enum class Trouble : std::uint8_t { too_early, too_late, wrong_value };

/// From a master controller to a sub-controller.
struct Order {
  Celsius set_point;
  bool restarts;
};

/// A guest's set point, which holds until the guest sends none.
struct Override {
  std::size_t floor = 0;
  std::size_t room = 0;
  std::optional<Celsius> set_point;
};

/// The set point that a sub-controller works to.
struct Target {
  Celsius set_point;
  bool is_guests;

  friend bool operator==(const Target&, const Target&) = default;
};

}  // namespace tactus::examples
