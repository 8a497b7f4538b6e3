// What passes between the dock and the terminals.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

/// A packet to send.
struct Consignment {
  std::uint64_t ticket;
  std::int64_t created;
  std::uint32_t destination;
  int flits;
  PacketType type;
};

/// Flits have no room for a ticket, so the source tells which ticket left when, and the sink tells
/// that what left then has arrived.
struct Receipt {
  std::optional<std::uint64_t> ticket;
  std::uint32_t source;
  std::uint32_t injected;
  std::uint16_t hops;
};

}  // namespace tactus::noc
