// What the robot's parts say to one another. Recordings hold these numbers, so add at the end.
#pragma once

#include <chrono>
#include <cstdint>
#include <tactus/tactus.hpp>

namespace tactus::examples {

using namespace std::chrono_literals;

enum class Button : std::uint8_t { start, stop };
/// `all_dark` marks the destination.
enum class Light : std::uint8_t { bright, dark, all_dark, junction };
enum class Bearing : std::uint8_t { on_track, off_track, halt, junction };
/// The robot turns on the spot.
enum class Motion : std::uint8_t { stop, forward, left, right };

/// In km/h.
using Speed = int;
inline constexpr Speed top_speed = 5;

/// What each controller takes to pass a signal on, as in the paper's trace.
inline constexpr Duration controller_delay = 40ms;
/// The robot turns by a right angle in this time.
inline constexpr Duration quarter_turn = 270ms;

}  // namespace tactus::examples
