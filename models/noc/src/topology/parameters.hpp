// What all the routers and terminals of a network share. It does not change during a run.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <tactus/noc/figures.hpp>
#include <tactus/noc/plugins.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "config/rules.hpp"
#include "topology/step_clock.hpp"

namespace tactus::noc {

/// One virtual channel of one port of a router: port * num_vcs + channel.
using Lane = std::uint16_t;

/// A node's router's coordinates and then its place at that router, each in a bit field of its own,
/// so that routing needs no division. Off a plain grid it is the node's number.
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

/// How packets find their way.
struct RoutingRules {
  /// Empty for dimension order on a plain grid, which the routers do in line.
  GraphRouting route{};
  /// Of a packet's channels, those that its source may use. Empty for all.
  std::function<VcMask(std::uint32_t destination, VcMask)> at_source{};
  /// A ring that the routing is known to be able to deadlock in.
  std::vector<Channel> dependency_cycle{};
};

struct Parameters {
  struct LaneFacts {
    std::uint16_t switch_input;  // With input speed-up, a port's channels take turns among several.
    std::uint8_t port;
    std::uint8_t vc;
    std::uint8_t next_turn;      // Where its switch input's turn goes once it has been served.
    std::uint8_t switch_output;  // With output speed-up, which of a port's outputs it bids for.
  };

  /// A lane as the far ends of its port number it: the one that gets its flits, and its credits.
  struct Facing {
    Lane flit;
    Lane credit;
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

  /// The config must be valid. Tiles need no graph, and no routing rules.
  Parameters(const Config& given, const Plugins& plugins, Duration cycle_time,
             std::shared_ptr<const Graph> given_graph);

  [[nodiscard]] unsigned ports_of(std::uint32_t router) const {
    return graph ? graph->ports(router) : grid.ports();
  }
  /// The router's port that an output leads to, or that an input comes from, if it is a router's.
  [[nodiscard]] std::optional<Graph::Port> beyond(std::uint32_t router, unsigned port) const;
  [[nodiscard]] std::optional<Graph::Port> before(std::uint32_t router, unsigned port) const;
  /// For links of that latency.
  [[nodiscard]] LinkDelays delays_for(int latency) const;

  [[nodiscard]] Lane lane(unsigned port, unsigned vc) const {
    return static_cast<Lane>((port * vcs) + vc);
  }
  [[nodiscard]] const Channels& channels_of(PacketType type) const {
    return channels[static_cast<std::size_t>(type)];
  }

  /// Of a request or a reply.
  [[nodiscard]] unsigned subnet_of(PacketType type) const;
  /// The least cycles from a flit's leaving on a link to its credit's coming back, by BookSim's
  /// reckoning and apart from the sender's own delays.
  [[nodiscard]] int round_trip(int latency) const;

  [[nodiscard]] Position position_of_router(std::uint32_t router) const;
  [[nodiscard]] Position position_of(std::uint32_t node) const;
  [[nodiscard]] std::uint32_t node_at(Position position) const;
  /// By which it leaves its router for its node.
  [[nodiscard]] unsigned last_port(Position position) const {
    return first_node_port + (position >> node_shift);
  }

  Config config;
  std::shared_ptr<const Graph> graph;
  bool has_grid;
  /// Whether that has all the links.
  bool is_plain;
  /// Without one, it has a single router.
  Grid grid;
  std::uint32_t routers;
  std::uint32_t nodes;
  /// Makes the packets' seeds depend on the run's.
  std::uint64_t salt;
  RoutingRules routing;
  Duration cycle;
  unsigned vcs;
  unsigned speedup;
  unsigned output_speedup;
  StepClock steps;
  /// Whether flits queue for their links, so that the router times its crossbar and no coupling
  /// does.
  bool has_output_queues;
  /// From a head's reaching the front of its buffer to its first bid for a channel, and from the
  /// grant of one to its first bid for the switch that is not speculative. All three are on the
  /// clock `steps`.
  Duration routing_time;
  Duration vc_alloc_time;
  Duration crossbar_time;
  /// Those of a plain grid.
  LinkDelays delays;
  VcMask all_vcs;
  std::array<Channels, packet_types> channels{};
  /// The low bits of a flit's label that hold its class of traffic.
  unsigned class_bits;
  /// Whether routers list the heads that pass them.
  bool lists_hops = false;
  /// For the router with the most ports.
  std::vector<LaneFacts> lanes;
  /// The same at every router of a plain grid.
  std::vector<Facing> grid_facings;

  unsigned first_node_port;
  unsigned node_shift = 0;
  Position router_mask = 0;
  std::array<Field, 32> field_of_bit{};
  std::vector<Field> fields;  // By dimension.
};

}  // namespace tactus::noc
