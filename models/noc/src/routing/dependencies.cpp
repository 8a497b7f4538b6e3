// A channel is known by the output that feeds it. A table is read row by row, and a function is
// asked along the way of a packet from each node to each.
#include "routing/dependencies.hpp"

#include <algorithm>
#include <bitset>
#include <map>
#include <set>
#include <tuple>

#include "topology/set_bits.hpp"

namespace tactus::noc {
namespace {

/// A router, one of its outputs, and a virtual channel.
using Outlet = std::tuple<std::uint32_t, unsigned, unsigned>;
using Dependencies = std::map<Outlet, std::vector<Outlet>>;

/// Depth first.
std::vector<Channel> find_ring(const Graph& graph, Dependencies waits_for) {
  std::vector<Outlet> path;
  std::set<Outlet> on_path;
  while (!waits_for.empty()) {
    if (path.empty()) on_path.insert(path.emplace_back(waits_for.begin()->first));
    const auto entry = waits_for.find(path.back());
    if (entry->second.empty()) {
      waits_for.erase(entry);
      on_path.erase(path.back());
      path.pop_back();
      continue;
    }
    const Outlet next = entry->second.back();
    entry->second.pop_back();
    if (!waits_for.contains(next)) continue;
    if (on_path.insert(next).second) {
      path.push_back(next);
      continue;
    }
    std::vector<Channel> ring;
    for (const auto& [router, port, vc] : std::span{std::ranges::find(path, next), path.end()})
      ring.push_back({graph.output(router, port).number, graph.output(router, port).port, vc});
    return ring;
  }
  return {};
}

/// By router and then by destination's router: whether any packet passes.
std::vector<std::vector<bool>> find_passages(const Graph& graph, const ShortestPaths& paths) {
  std::vector<bool> is_exit(graph.routers());
  for (std::uint32_t node = 0; node < graph.nodes(); ++node)
    is_exit[graph.exit_of(node).router] = true;
  std::vector<bool> is_entry(graph.routers());
  std::vector passes(graph.routers(), std::vector<bool>(graph.routers()));
  for (std::uint32_t node = 0; node < graph.nodes(); ++node) {
    is_entry[graph.entry_of(node).router] = true;
    passes[graph.entry_of(node).router] = is_exit;
  }
  if (std::ranges::count(is_entry, false) == 0) return passes;
  for (std::uint32_t from = 0; from < graph.routers(); ++from) {
    for (std::uint32_t to = 0; is_entry[from] && to < graph.routers(); ++to) {
      for (std::uint32_t at = from; is_exit[to] && at != to;) {
        at = graph.output(at, paths.port(at, to)).number;
        if (passes[at][to]) break;
        passes[at][to] = true;
      }
    }
  }
  return passes;
}

/// Two hops in a row: the router, port and channels of each.
using Turn = std::tuple<std::uint32_t, unsigned, VcMask, std::uint32_t, unsigned, VcMask>;

/// Returns false if the packet was offered several routes. One that goes astray is left to the run.
bool trace_packet(const Parameters& parameters, Head head, std::set<Turn>& turns) {
  const Graph& graph = *parameters.graph;
  std::vector<Route> routes;
  std::optional<std::pair<std::uint32_t, Route>> last;
  for (; head.hops < UINT16_MAX; ++head.hops) {
    routes.clear();
    parameters.routing.route(graph, head, routes);
    if (routes.size() != 1) return routes.empty();
    const Route route = routes.front();
    if (route.vcs == 0 || route.port >= graph.ports(head.router) ||
        !graph.output(head.router, route.port).is_router())
      break;
    if (last)
      turns.emplace(last->first, last->second.port, last->second.vcs, head.router, route.port,
                    route.vcs);
    last = {head.router, route};
    const Graph::End& end = graph.output(head.router, route.port);
    head.router = end.number;
    head.in_port = end.port;
    head.in_vc = static_cast<unsigned>(std::countr_zero(route.vcs));
  }
  return true;
}

}  // namespace

std::vector<Channel> find_dependency_cycle(const Graph& graph, const ShortestPaths& paths) {
  const std::vector<std::vector<bool>> passes = find_passages(graph, paths);
  Dependencies waits_for;
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    std::vector<std::bitset<Graph::max_ports>> onward(graph.ports(router));
    for (std::uint32_t to = 0; to < graph.routers(); ++to) {
      if (to == router || !passes[router][to]) continue;
      const unsigned port = paths.port(router, to);
      if (const std::uint32_t next = graph.output(router, port).number; next != to)
        onward[port][paths.port(next, to)] = true;
    }
    for (unsigned port = 0; port < onward.size(); ++port) {
      for (unsigned next = 0; onward[port].any(); onward[port].reset(next++)) {
        if (onward[port][next])
          waits_for[{router, port, 0}].emplace_back(graph.output(router, port).number, next, 0);
      }
    }
  }
  return find_ring(graph, std::move(waits_for));
}

std::vector<Channel> trace_dependency_cycle(const Parameters& parameters) {
  const Graph& graph = *parameters.graph;
  Random random{parameters.salt};
  std::set<Turn> turns;
  const std::size_t types = parameters.config.use_read_write ? packet_types : 1;
  for (std::uint64_t pair = 0; pair < std::uint64_t{graph.nodes()} * graph.nodes(); ++pair) {
    const auto source = static_cast<std::uint32_t>(pair / graph.nodes());
    for (std::size_t type = 0; type < types; ++type) {
      const VcMask vcs = parameters.channels.at(type).all;
      const Head head{graph.entry_of(source).router,
                      graph.entry_of(source).number,
                      static_cast<unsigned>(std::countr_zero(vcs)),
                      source,
                      static_cast<std::uint32_t>(pair % graph.nodes()),
                      0,
                      static_cast<PacketType>(type),
                      vcs,
                      random(),
                      0,
                      [](unsigned /*port*/) { return 0U; }};
      if (!trace_packet(parameters, head, turns)) return {};
    }
  }
  Dependencies waits_for;
  for (const auto& [router, port, vcs, next_router, next_port, next_vcs] : turns) {
    for (const unsigned vc : SetBits{vcs}) {
      for (const unsigned next_vc : SetBits{next_vcs})
        waits_for[{router, port, vc}].emplace_back(next_router, next_port, next_vc);
    }
  }
  return find_ring(graph, std::move(waits_for));
}

}  // namespace tactus::noc
