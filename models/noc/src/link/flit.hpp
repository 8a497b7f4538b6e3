// What travels on the links.
#pragma once

#include <cstdint>
#include <tactus/random.hpp>

#include "topology/parameters.hpp"

namespace tactus::noc {

/// A source injects one head of a class in a cycle at most, so `source` and `injected` identify a
/// packet within its class.
struct Flit {
  // The low 32 bits of a cycle are enough to take a latency from.
  std::uint32_t created;
  std::uint32_t injected;  // When the packet's head was.
  Position destination;
  std::uint32_t source : 20;
  std::uint32_t
      label : 12;  // Its class of traffic, and above that a count of its source's packets.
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

inline constexpr std::uint32_t max_source = (1U << 20U) - 1;
inline constexpr std::uint32_t max_label = (1U << 12U) - 1;

inline unsigned class_of(const Flit& flit, const Parameters& parameters) {
  return flit.label & ((1U << parameters.class_bits) - 1);
}

/// Within a class.
inline std::uint64_t packet_key(std::uint32_t source, std::uint32_t injected) {
  return (std::uint64_t{source} << 32U) | injected;
}

/// The whole of a cycle that is not after `now`, from its low bits.
inline std::int64_t cycle_before(std::int64_t now, std::uint32_t low_bits) {
  return now - (static_cast<std::uint32_t>(now) - low_bits);
}

/// The same for all of a packet's flits and different for every packet, for its random choices.
inline std::uint64_t seed_of(const Flit& flit, const Parameters& parameters) {
  return Random{packet_key(flit.source, flit.injected) ^ parameters.salt}();
}

/// A buffer slot has come free.
struct Credit {
  Lane lane;  // At its receiver.
};

}  // namespace tactus::noc
