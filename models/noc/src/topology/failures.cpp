// The links are put in a random order. Those that Kruskal's algorithm then needs for a spanning
// tree stay, and the last of the others fail.
#include "topology/failures.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include <tactus/error.hpp>
#include <tactus/random.hpp>
#include <utility>

namespace tactus::noc {
namespace {

/// Each by its end at the router with the lower number.
std::vector<Graph::Port> two_way_links(const Graph& graph, Topology topology) {
  std::vector<Graph::Port> links;
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    for (unsigned port = 0; port < graph.ports(router); ++port) {
      const Graph::End& to = graph.output(router, port);
      if (!to.is_router()) continue;
      const Graph::End& from = graph.input(router, port);
      if (!from.is_router() || from.number != to.number)
        throw SetupError{
            fmt::format("link_failures needs links that go both ways, and those of a {} do not",
                        to_string(topology))};
      if (router < to.number) links.push_back({router, port});
    }
  }
  return links;
}

std::vector<Graph::Port> spare_links(const Graph& graph, const Config& config) {
  std::vector<Graph::Port> links = two_way_links(graph, config.topology);
  Random random{config.fail_seed};
  for (std::size_t left = links.size(); left > 1; --left)
    std::swap(links[left - 1], links[random.below(left)]);

  std::vector<std::uint32_t> parent(graph.routers());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root_of = [&parent](std::uint32_t router) {
    while (parent[router] != router) router = parent[router] = parent[parent[router]];
    return router;
  };
  std::vector<Graph::Port> spare;
  for (const Graph::Port link : links) {
    const std::uint32_t one = root_of(link.router);
    const std::uint32_t other = root_of(graph.output(link.router, link.number).number);
    if (one == other) spare.push_back(link);
    parent[one] = other;
  }
  return spare;
}

}  // namespace

Graph with_failures(const Graph& graph, const Config& config) {
  const std::vector<Graph::Port> spare = spare_links(graph, config);
  if (std::cmp_less(spare.size(), config.link_failures))
    throw SetupError{fmt::format("link_failures = {} would cut the network in two; it can lose {}",
                                 config.link_failures, spare.size())};
  std::set<std::pair<std::uint32_t, unsigned>> failed;
  for (auto link = spare.end() - config.link_failures; link != spare.end(); ++link) {
    const Graph::End& far = graph.output(link->router, link->number);
    failed.insert({{link->router, link->number}, {far.number, far.port}});
  }

  Graph left{graph.routers()};
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    for (unsigned port = 0; port < graph.ports(router); ++port) {
      const Graph::End& to = graph.output(router, port);
      if (to.is_router() && !failed.contains({router, port}))
        left.connect({router, port}, {to.number, to.port}, to.latency);
    }
  }
  for (std::uint32_t node = 0; node < graph.nodes(); ++node) {
    const Graph::Port entry = graph.entry_of(node);
    left.add_node(entry, graph.exit_of(node), graph.input(entry.router, entry.number).latency);
  }
  return left;
}

}  // namespace tactus::noc
