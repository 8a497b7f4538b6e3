// Nodes have the numbers, and links the latencies, that they have in BookSim. In a tree the routers
// are numbered level by level from the root, and a router's first `k` ports lead down.
#include "topology/families.hpp"

#include <algorithm>
#include <cstdlib>
#include <tactus/noc/grid.hpp>

#include "config/shape.hpp"
#include "topology/network_file.hpp"

namespace tactus::noc {
namespace {

using Port = Graph::Port;

void join(Graph& graph, Port one, Port other, int latency = 1) {
  graph.connect(one, other, latency);
  graph.connect(other, one, latency);
}

/// `k` to each router from `first` on.
void add_leaves(Graph& graph, std::uint32_t first, unsigned k) {
  for (std::uint32_t node = 0; node < (graph.routers() - first) * k; ++node) {
    const Port port{first + (node / k), node % k};
    graph.add_node(port, port);
  }
}

/// The ports that face outwards at the edges of a cmesh lead half way along that edge.
void add_express_links(Graph& graph, const Grid& grid, bool has_lengths) {
  for (std::uint32_t router = 0; router < grid.routers(); ++router) {
    for (unsigned port = 0; !grid.leads_to_node(port); ++port) {
      if (grid.neighbor(router, port)) continue;
      const unsigned along = 1 - (port / 2);
      const unsigned half = grid.side(along) / 2;
      const std::uint32_t far =
          grid.moved(router, along, (grid.coordinate(router, along) + half) % grid.side(along));
      graph.connect({router, port}, {far, port},
                    has_lengths ? static_cast<int>(half * grid.tile()) : 1);
    }
  }
}

Graph grid_graph(const Config& config) {
  const Grid grid{config};

  Graph graph{grid.routers()};
  for (std::uint32_t node = 0; node < grid.nodes(); ++node) {
    const Port port{grid.router_of(node), grid.port_of(node)};
    graph.add_node(port, port);
  }
  for (std::uint32_t router = 0; router < grid.routers(); ++router) {
    for (unsigned port = 0; port < grid.ports(); ++port) {
      if (const auto neighbor = grid.neighbor(router, port))
        graph.connect({router, port}, {*neighbor, grid.facing(port)}, link_latency(config, grid));
    }
  }
  if (has_express_links(config)) add_express_links(graph, grid, config.use_noc_latency);
  return graph;
}

/// Each stage sets one digit of a packet's place to its destination's, from the highest down.
Graph butterfly(unsigned k, unsigned n) {
  const std::uint32_t width = power_of(k, n - 1);
  Graph graph{n * width};
  for (std::uint32_t node = 0; node < width * k; ++node)
    graph.add_node({node / k, node % k}, {((n - 1) * width) + (node / k), node % k});
  for (unsigned stage = 0; stage + 1 < n; ++stage) {
    const std::uint32_t weight = power_of(k, n - 2 - stage);
    for (std::uint32_t place = 0; place < width; ++place) {
      const unsigned digit = place / weight % k;
      for (unsigned port = 0; port < k; ++port)
        graph.connect({(stage * width) + place, port},
                      {((stage + 1) * width) + place + ((port - digit) * weight), digit});
    }
  }
  return graph;
}

Graph fat_tree(unsigned k, unsigned n) {
  const std::uint32_t width = power_of(k, n - 1);
  Graph graph{n * width};
  add_leaves(graph, (n - 1) * width, k);
  for (unsigned level = 0; level + 1 < n; ++level) {
    const std::uint32_t weight = power_of(k, n - 2 - level);
    for (std::uint32_t place = 0; place < width; ++place) {
      const unsigned digit = place / weight % k;
      for (unsigned port = 0; port < k; ++port)
        join(graph, {(level * width) + place, port},
             {((level + 1) * width) + place + ((port - digit) * weight), k + digit});
    }
  }
  return graph;
}

Graph plain_tree(unsigned k, unsigned n) {
  std::uint32_t routers = 0;
  for (unsigned level = 0; level < n; ++level) routers += power_of(k, level);
  Graph graph{routers};
  add_leaves(graph, routers - power_of(k, n - 1), k);
  for (std::uint32_t child = 1; child < routers; ++child)
    join(graph, {(child - 1) / k, (child - 1) % k}, {child, k});
  return graph;
}

/// Four roots, each joined to all eight routers below. Each pair of those has four leaves.
Graph tapered_tree() {
  Graph graph{28};
  add_leaves(graph, 12, 4);
  for (unsigned middle = 0; middle < 8; ++middle) {
    for (unsigned i = 0; i < 4; ++i) {
      join(graph, {i, middle}, {4 + middle, 4 + i});
      join(graph, {4 + middle, i}, {12 + (middle / 2 * 4) + i, 4 + (middle % 2)});
    }
  }
  return graph;
}

/// The routers lie in rows of `x`, each amid a tile of its nodes. Nodes are numbered across all
/// tiles.
Graph flattened_butterfly(const Config& config) {
  const FlatFly shape{config};
  Graph graph{power_of(shape.k, shape.n)};
  const auto given_row = static_cast<std::uint32_t>(config.x);
  const std::uint32_t row = graph.routers() % given_row == 0 ? given_row : shape.k;
  const bool has_tiles = config.xr * config.yr > 1;
  const unsigned across = has_tiles ? static_cast<unsigned>(config.xr) : shape.c;
  const unsigned up = shape.c / across;
  // The nodes that touch the middle of the tile are one cycle away.
  const auto beyond_middle = [](unsigned place, unsigned size) {
    return std::max(((std::abs(static_cast<int>((2 * place) + 1 - size)) + 1) / 2) - 1, 0);
  };
  for (std::uint32_t node = 0; node < graph.routers() * shape.c; ++node) {
    const std::uint32_t x = node % (row * across);
    const std::uint32_t y = node / (row * across);
    const Port port{(y / up * row) + (x / across), (y % up * across) + (x % across)};
    graph.add_node(port, port,
                   config.use_noc_latency && has_tiles
                       ? 1 + beyond_middle(x % across, across) + beyond_middle(y % up, up)
                       : 1);
  }

  const auto apart = [](std::uint32_t a, std::uint32_t b) {
    return std::abs(static_cast<int>(a - b));
  };
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    for (unsigned dimension = 0; dimension < shape.n; ++dimension) {
      const unsigned from = shape.coordinate(router, dimension);
      for (unsigned to = from + 1; to < shape.k; ++to) {
        const std::uint32_t far = shape.moved(router, dimension, to);
        const int length = (config.xr * apart(router % row, far % row)) +
                           (config.yr * apart(router / row, far / row));
        join(graph, {router, shape.port(dimension, from, to)},
             {far, shape.port(dimension, to, from)}, config.use_noc_latency ? length : 1);
      }
    }
  }
  return graph;
}

Graph dragonfly(const Dragonfly& shape) {
  constexpr int local_latency = 10;
  constexpr int global_latency = 100;
  Graph graph{shape.groups * shape.group_size};
  add_leaves(graph, 0, shape.k);
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    for (std::uint32_t far = router + 1; far % shape.group_size != 0; ++far)
      join(graph, {router, shape.local_port(router, far)}, {far, shape.local_port(far, router)},
           local_latency);
  }
  for (std::uint32_t one = 0; one < shape.groups; ++one) {
    for (std::uint32_t other = one + 1; other < shape.groups; ++other)
      join(graph, shape.gateway(one, other), shape.gateway(other, one), global_latency);
  }
  return graph;
}

}  // namespace

Graph graph_of(const Config& config) {
  const auto k = static_cast<unsigned>(config.k.front());
  const auto n = static_cast<unsigned>(config.n);
  switch (config.topology) {
    case Topology::mesh:
    case Topology::torus:
    case Topology::cmesh: break;
    case Topology::anynet: return read_network_file(config.network_file);
    case Topology::fly: return butterfly(k, n);
    case Topology::flatfly: return flattened_butterfly(config);
    case Topology::fattree: return fat_tree(k, n);
    case Topology::qtree: return plain_tree(k, n);
    case Topology::tree4: return tapered_tree();
    case Topology::dragonflynew: return dragonfly(Dragonfly{config});
  }
  return grid_graph(config);
}

}  // namespace tactus::noc
