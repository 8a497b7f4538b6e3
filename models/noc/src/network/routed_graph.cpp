// The size of an anynet is known only once its file has been read, so the rules are applied again
// then.
#include "network/routed_graph.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tactus/error.hpp>
#include <tactus/noc/simulation.hpp>

#include "config/shape.hpp"
#include "routing/dependencies.hpp"
#include "routing/routing.hpp"

namespace tactus::noc {

std::shared_ptr<const Graph> checked_graph(const Config& config, const Plugins& plugins) {
  const auto check = [&](const Graph* graph) {
    if (const auto violation = find_violation(config, plugins, graph))
      throw SetupError{violation->message};
  };
  check(nullptr);
  if (plugins.graph) return plugins.graph;
  Config built = config;
  if (is_plain_grid(config, plugins)) built.routing_function = Routing::dor_no_express;
  auto graph = std::make_shared<const Graph>(built);
  if (config.topology == Topology::anynet) check(graph.get());
  return graph;
}

std::vector<Channel> find_dependency_cycle(const Config& config, const Plugins& plugins) {
  Parameters parameters{config, plugins, {}, checked_graph(config, plugins)};
  parameters.routing = routing_rules_of(parameters, plugins);
  const bool has_table =
      !plugins.graph_routing && (plugins.graph || config.topology == Topology::anynet);
  if (has_table) return parameters.routing.dependency_cycle;
  if (!parameters.routing.route) {
    parameters.routing.route = [&parameters](const Graph& /*graph*/, Head& head,
                                             std::vector<Route>& routes) {
      Flit flit{};
      flit.injected = static_cast<std::uint32_t>(head.seed);
      flit.destination = parameters.position_of(head.destination);
      flit.state = head.state;
      flit.type = head.type;
      routes.push_back(in_dimension_order(parameters, parameters.position_of_router(head.router),
                                          head.in_port, flit));
      head.state = flit.state;
    };
  }
  return trace_dependency_cycle(parameters);
}

std::string describe_dependency_cycle(std::span<const Channel> cycle) {
  constexpr std::size_t most_named = 24;
  std::vector<std::uint32_t> routers;
  for (const Channel& channel : cycle.first(std::min(cycle.size(), most_named)))
    routers.push_back(channel.router);
  return fmt::format(
      "the routing can deadlock, since packets can wait for one another round the ring of routers "
      "{}{}",
      fmt::join(routers, ", "),
      cycle.size() > most_named ? fmt::format(" and {} more", cycle.size() - most_named) : "");
}

}  // namespace tactus::noc
