// The functions for grids are given the grid that the parameters hold.
#include "routing/routing.hpp"

#include "config/shape.hpp"
#include "routing/around_failures.hpp"
#include "routing/dependencies.hpp"
#include "routing/shortest_paths.hpp"

namespace tactus::noc {
namespace {

GraphRouting on_grid(const Grid& grid, RoutingFunction function) {
  if (!function) return {};
  return [&grid, function = std::move(function)](const Graph& /*graph*/, Head& head,
                                                 std::vector<Route>& routes) {
    function(grid, head, routes);
  };
}

RoutingRules by_shortest_paths(const Graph& graph) {
  const auto paths = std::make_shared<const ShortestPaths>(graph);
  const auto route = [paths](const Graph& on, Head& head, std::vector<Route>& routes) {
    const Graph::Port exit = on.exit_of(head.destination);
    routes.push_back(
        {exit.router == head.router ? exit.number : paths->port(head.router, exit.router),
         head.vcs});
  };
  return {.route = route, .dependency_cycle = find_dependency_cycle(graph, *paths)};
}

/// The functions that keep packets for different places apart do so from the source on.
std::function<VcMask(std::uint32_t, VcMask)> channels_at_source(const Parameters& parameters) {
  const Config& config = parameters.config;
  const Routing routing = config.routing_function;
  if (routing == Routing::romm_ni || routing == Routing::valiant_ni ||
      (routing == Routing::dim_order_ni && config.topology != Topology::torus))
    return [nodes = parameters.nodes](std::uint32_t destination, VcMask vcs) {
      return part_of(vcs, destination, nodes);
    };
  if (routing != Routing::dim_order_pni && routing != Routing::ugal_pni) return {};
  return [graph = parameters.graph, k = static_cast<unsigned>(config.k.front())](
             std::uint32_t destination, VcMask vcs) {
    return part_of(vcs, graph->exit_of(destination).router % k, k);
  };
}

GraphRouting built_in_routing(const Parameters& parameters) {
  const Config& config = parameters.config;
  switch (config.topology) {
    case Topology::mesh:
    case Topology::cmesh: return on_grid(parameters.grid, routing_on_mesh(config));
    case Topology::torus: return on_grid(parameters.grid, routing_on_torus(config));
    case Topology::flatfly: return routing_on_flatfly(config);
    case Topology::dragonflynew: return routing_on_dragonfly(config);
    default: return routing_on_tree(config);
  }
}

}  // namespace

RoutingRules routing_rules_of(const Parameters& parameters, const Plugins& plugins) {
  if (plugins.routing) return {on_grid(parameters.grid, plugins.routing)};
  if (plugins.graph_routing) return {plugins.graph_routing};
  if (parameters.config.link_failures > 0) return {routing_around_failures(*parameters.graph)};
  if (plugins.graph || parameters.config.topology == Topology::anynet)
    return by_shortest_paths(*parameters.graph);
  return {built_in_routing(parameters), channels_at_source(parameters)};
}

}  // namespace tactus::noc
