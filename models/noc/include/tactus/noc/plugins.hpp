// Topologies, routing and traffic from your own code. Workers call them at the same time, so they
// must change nothing but their arguments, and results repeat if they depend on nothing else that
// changes.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <tactus/noc/graph.hpp>
#include <tactus/noc/grid.hpp>
#include <tactus/random.hpp>
#include <vector>

namespace tactus::noc {

/// A set of one port's virtual channels: bit i is channel i.
using VcMask = std::uint64_t;

/// A packet at the front of an input buffer.
struct Head {
  std::uint32_t router;
  unsigned in_port;
  unsigned in_vc;
  /// Both are nodes.
  std::uint32_t source;
  std::uint32_t destination;
  /// The routers that it has left.
  unsigned hops;
  PacketType type;
  /// The channels that its type may use.
  VcMask vcs;
  /// The same at every router and different for every packet, for choices that must be remembered.
  std::uint64_t seed;
  /// The routing function's own. It starts at zero and travels with the packet.
  std::uint8_t state;
  /// How many flits have left by a port of this router, and have not yet been credited back.
  std::function<unsigned(unsigned port)> used_credits{};
};

/// A way out of a router.
struct Route {
  unsigned port;
  VcMask vcs;
  /// In each cycle the packet asks for the route of the highest priority that has a free channel,
  /// and among those for the one with the most credits.
  int priority = 0;
  /// Takes a channel only when its buffer is empty. Adaptive channels need this, or a packet could
  /// be stuck behind another and never reach its escape channel.
  bool only_if_empty = false;
};

/// Adds at least one route, once for each packet at each router. At the end of its way that is
/// `grid.port_of(head.destination)`. A route that leads nowhere, or to another node, fails the run.
using RoutingFunction = std::function<void(const Grid&, Head&, std::vector<Route>&)>;

/// Returns the node that a source's next packet goes to.
using TrafficPattern = std::function<std::uint32_t(const Grid&, std::uint32_t source, Random&)>;

/// The same two for any topology. At the end of its way a packet takes
/// `graph.exit_of(head.destination)`.
using GraphRouting = std::function<void(const Graph&, Head&, std::vector<Route>&)>;
using GraphTraffic = std::function<std::uint32_t(const Graph&, std::uint32_t source, Random&)>;

/// Each replaces what the config names.
struct Plugins {
  /// These two need a grid.
  RoutingFunction routing{};
  TrafficPattern traffic{};

  /// Unless it has a routing function, packets take the paths of least latency, as on an `anynet`.
  std::shared_ptr<const Graph> graph{};
  GraphRouting graph_routing{};
  GraphTraffic graph_traffic{};
};

}  // namespace tactus::noc
