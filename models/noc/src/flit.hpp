// What travels on the links.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

/// One virtual channel of one port of a router: port * num_vcs + channel.
using Lane = std::uint16_t;

/// A node's router's coordinates and then its place at that router, each in a bit field of its own,
/// so that routing needs no division.
using Position = std::uint32_t;

inline constexpr std::size_t packet_types = 5;

/// A source injects one head in a cycle at most, so `source` and `injected` identify a packet.
struct Flit {
  // The low 32 bits of a cycle are enough to take a latency from.
  std::uint32_t created;
  std::uint32_t injected;  // When the packet's head was.
  Position destination;
  std::uint32_t source;
  std::uint16_t hops;
  Lane lane;               // At its receiver.
  std::uint16_t sequence;  // Zero for the head.
  std::uint8_t state;      // The routing function's.
  bool tail : 1;
  bool measured : 1;
  bool docked : 1;  // It came through the dock, which wants to hear of it.
  PacketType type : 3;
};

static_assert(sizeof(Flit) == 24, "a larger flit slows every network down");

/// A buffer slot has come free.
struct Credit {
  Lane lane;  // At its receiver.
};

}  // namespace tactus::noc
