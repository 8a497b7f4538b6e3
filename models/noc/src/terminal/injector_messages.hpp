// What passes between the injector and the terminals.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/noc/config.hpp>
#include <tactus/port.hpp>

namespace tactus::noc {

/// A packet to send. One of no flits instead tells a source that a packet of its batch has arrived.
struct InjectedPacket {
  std::uint64_t ticket;
  std::int64_t created;
  std::uint32_t source;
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

/// A terminal's or a tile's end of its couplings to the injector. It reports in a further step of
/// the same cycle.
struct InjectorPorts {
  // The names are in users' traces and graphs, so they stay as they are.
  explicit InjectorPorts(Component* owner) : in{owner, "dock_in"}, out{owner, "dock_out"} {}

  Input<InjectedPacket> in;
  Output<Receipt> out;
  bool is_reporting = false;
};

}  // namespace tactus::noc
