// What all the routers and terminals of a network share. It does not change during a run.
#pragma once

#include <array>
#include <cstdint>
#include <tactus/noc/config.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "flit.hpp"
#include "grid.hpp"

namespace tactus::noc {

/// A set of one port's virtual channels.
using VcMask = std::uint64_t;

struct Blueprint {
  struct LaneFacts {
    Lane facing;                 // The same channel, as the other end of the link numbers it.
    std::uint16_t switch_input;  // With input speed-up, a port's channels take turns among several.
    std::uint8_t port;
    std::uint8_t vc;
    std::uint8_t next_turn;  // Where its switch input's turn goes once it has been served.
  };

  Blueprint(const Config& given, Duration cycle_time);

  [[nodiscard]] Lane lane(unsigned port, unsigned vc) const {
    return static_cast<Lane>((port * vcs) + vc);
  }

  Config config;
  Grid grid;
  Duration cycle;
  unsigned vcs;
  unsigned speedup;
  /// From a head's reaching the front of its buffer to its first bid for a channel, and from the
  /// grant of one to its first bid for the switch.
  Duration routing_time;
  Duration vc_alloc_time;
  Duration crossbar_time;
  VcMask all_vcs;
  /// On a torus. With an odd number of channels they share the middle one, as in BookSim.
  std::array<VcMask, 2> vc_classes;
  std::vector<LaneFacts> lanes;
};

}  // namespace tactus::noc
