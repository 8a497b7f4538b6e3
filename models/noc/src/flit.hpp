// What travels on the links.
#pragma once

#include <cstdint>

namespace tactus::noc {

/// One virtual channel of one port of a router: port * num_vcs + channel.
using Lane = std::uint16_t;

/// A node's coordinates, each in a bit field of its own, so that routing needs no division.
using Position = std::uint32_t;

struct Flit {
  // The low 32 bits of a cycle are enough to take a latency from.
  std::uint32_t created;
  std::uint32_t injected;  // When the packet's head was.
  Position destination;
  std::uint16_t hops;
  Lane lane;  // At its receiver.
  bool head;
  bool tail;
  bool measured;
  std::uint8_t vc_class;  // Which channels a head may take in its present dimension of a torus.
};

/// A buffer slot has come free.
struct Credit {
  Lane lane;  // At its receiver.
};

}  // namespace tactus::noc
