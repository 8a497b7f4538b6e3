// The messages and the settings of the switch network.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <tactus/tactus.hpp>

namespace tactus::examples {

using namespace std::chrono_literals;

inline constexpr std::size_t switch_ports = 4;
/// Of each virtual channel (VC), in flits.
inline constexpr std::size_t buffer_size = 8;

struct Window {
  Duration earliest;
  Duration latest;
};

/// From the paper's Table 1. All stages but the link share one window.
inline constexpr Window stage_window{9ms, 11ms};
inline constexpr Window link_window{900us, 1100us};

struct SwitchSettings {
  std::uint64_t flits_per_second = 20;
  std::size_t vcs = 2;
  /// How many of the four ports have a source and are a destination.
  std::size_t busy_ports = 1;
  bool draws_timing = false;
  /// What each action takes of its core.
  Duration cost{};
};

/// A packet is one flit.
struct Flit {
  Time created;
  std::size_t destination = 0;
  /// On the link that it is crossing.
  std::size_t vc = 0;
};

/// The first flit of an input VC, with what the stages have given it so far.
struct Head {
  Flit flit;
  std::size_t input = 0;
  std::size_t input_vc = 0;
  std::size_t output = 0;
  std::size_t output_vc = 0;
};

/// On/off flow control: whether a VC downstream takes more flits.
struct Status {
  std::size_t vc = 0;
  bool is_on = true;
};

}  // namespace tactus::examples
