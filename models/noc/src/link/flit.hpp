// What travels on the links.
#pragma once

#include <cstdint>
#include <tactus/random.hpp>

#include "topology/parameters.hpp"

namespace tactus::noc {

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
  bool from_injector : 1;  // It came through the injector, which wants to hear of it.
  PacketType type : 3;
};

static_assert(sizeof(Flit) == 24, "a larger flit slows every network down");

/// The same for all of a packet's flits and different for every packet, for its random choices.
inline std::uint64_t seed_of(const Flit& flit, const Parameters& parameters) {
  return Random{((std::uint64_t{flit.source} << 32U) | flit.injected) ^ parameters.salt}();
}

/// A buffer slot has come free.
struct Credit {
  Lane lane;  // At its receiver.
};

}  // namespace tactus::noc
