// What all the routers and terminals of a network share. It does not change during a run.
#pragma once

#include <array>
#include <cstdint>
#include <tactus/noc/plugins.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "config/rules.hpp"

namespace tactus::noc {

/// One virtual channel of one port of a router: port * num_vcs + channel.
using Lane = std::uint16_t;

/// A node's router's coordinates and then its place at that router, each in a bit field of its own,
/// so that routing needs no division.
using Position = std::uint32_t;

/// The cycles from a sender's output, which is itself a cycle after its choice, until the receiver
/// acts. A router takes `credit_delay` to act on a credit, and a terminal takes no time.
struct LinkDelays {
  struct Way {
    int flit;
    int credit;
  };

  Way between_routers;
  Way to_node;
  Way from_node;
};

struct Parameters {
  struct LaneFacts {
    Lane facing;                 // The same channel, as the other end of the link numbers it.
    std::uint16_t switch_input;  // With input speed-up, a port's channels take turns among several.
    std::uint8_t port;
    std::uint8_t vc;
    std::uint8_t next_turn;  // Where its switch input's turn goes once it has been served.
  };

  /// The coordinate that a bit of a position belongs to.
  struct Field {
    Position mask;
    std::uint8_t shift;
    std::uint8_t dimension;
  };

  /// The channels of one type of packet. On a torus they are split into two classes, which with an
  /// odd number share the middle one, as in BookSim.
  struct Channels {
    VcMask all;
    std::array<VcMask, 2> classes;
  };

  /// The config must be valid.
  Parameters(const Config& given, Duration cycle_time, RoutingFunction routing_function);

  [[nodiscard]] Lane lane(unsigned port, unsigned vc) const {
    return static_cast<Lane>((port * vcs) + vc);
  }
  [[nodiscard]] const Channels& channels_of(PacketType type) const {
    return channels[static_cast<std::size_t>(type)];
  }

  [[nodiscard]] Position position_of_router(std::uint32_t router) const;
  [[nodiscard]] Position position_of(std::uint32_t node) const;
  [[nodiscard]] std::uint32_t node_at(Position position) const;
  /// By which it leaves its router for its node.
  [[nodiscard]] unsigned last_port(Position position) const {
    return first_node_port + (position >> node_shift);
  }

  Config config;
  Grid grid;
  /// Makes the packets' seeds depend on the run's.
  std::uint64_t salt;
  /// Empty for dimension order, which the routers do in line.
  RoutingFunction routing;
  Duration cycle;
  unsigned vcs;
  unsigned speedup;
  /// From a head's reaching the front of its buffer to its first bid for a channel, and from the
  /// grant of one to its first bid for the switch that is not speculative.
  Duration routing_time;
  Duration vc_alloc_time;
  Duration crossbar_time;
  LinkDelays delays;
  VcMask all_vcs;
  std::array<Channels, packet_types> channels{};
  std::vector<LaneFacts> lanes;

  unsigned first_node_port;
  unsigned node_shift = 0;
  Position router_mask = 0;
  std::array<Field, 32> field_of_bit{};
  std::vector<Field> fields;  // By dimension.
};

}  // namespace tactus::noc
