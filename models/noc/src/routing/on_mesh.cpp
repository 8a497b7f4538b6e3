// Routing on a mesh. A packet only ever moves from a lower class of channels to a higher one, and
// within a class keeps to one order of the dimensions, so none of these can deadlock.
#include <algorithm>

#include "config/shape.hpp"
#include "routing/channel_classes.hpp"
#include "routing/families.hpp"

namespace tactus::noc {
namespace {

using Routes = std::vector<Route>;

/// The first step to another router, through the dimensions upwards or downwards.
unsigned step_towards(const Grid& grid, std::uint32_t here, std::uint32_t there,
                      bool down = false) {
  for (unsigned i = 0;; ++i) {
    const unsigned dimension = down ? grid.dimensions() - 1 - i : i;
    const unsigned from = grid.coordinate(here, dimension);
    const unsigned to = grid.coordinate(there, dimension);
    if (from != to) return Grid::port(dimension, to > from);
  }
}

/// On an edge of a cmesh, the port that faces outwards leads half way along it.
unsigned express_step_towards(const Grid& grid, std::uint32_t here, std::uint32_t there,
                              bool down) {
  const unsigned port = step_towards(grid, here, there, down);
  const unsigned along = port / 2;
  const auto [low, high] =
      std::minmax({grid.coordinate(here, along), grid.coordinate(there, along)});
  if (high - low < grid.side(along) / 2) return port;
  const unsigned across = grid.coordinate(here, 1 - along);
  return across == 0 || across == grid.side(1 - along) - 1 ? Grid::port(1 - along, across != 0)
                                                           : port;
}

void express(const Grid& grid, Head& head, Routes& routes, bool takes_either_order) {
  const bool down = takes_either_order && descends(head.seed);
  routes.push_back({express_step_towards(grid, head.router, grid.router_of(head.destination), down),
                    takes_either_order ? half_of(head.vcs, down) : head.vcs});
}

/// Its state is whether the packet goes through the dimensions downwards.
void adaptive_xy_yx(const Grid& grid, Head& head, Routes& routes) {
  const auto step = [&](bool down) {
    return step_towards(grid, head.router, grid.router_of(head.destination), down);
  };
  if (head.hops == 0) head.state = descends(head, step(false), step(true)) ? 1 : 0;
  routes.push_back({step(head.state == 1), half_of(head.vcs, head.state == 1)});
}

/// Dimension order, on the channels that `narrow(grid, head, port)` leaves.
template <class Narrow>
auto in_order_on(Narrow narrow) {
  return [narrow](const Grid& grid, Head& head, Routes& routes) {
    const unsigned port = step_towards(grid, head.router, grid.router_of(head.destination));
    routes.push_back({port, narrow(grid, head, port)});
  };
}

VcMask for_destination(const Grid& grid, const Head& head, unsigned /*port*/) {
  return part_of(head.vcs, head.destination, grid.nodes());
}

VcMask for_coordinate(const Grid& grid, const Head& head, unsigned port) {
  return part_of(head.vcs, grid.coordinate(grid.router_of(head.destination), port / 2),
                 grid.side(port / 2));
}

VcMask top_third(const Grid& /*grid*/, const Head& head, unsigned /*port*/) {
  return head.vcs & ~part_of(head.vcs, 0, 3) & ~part_of(head.vcs, 1, 3);
}

void xy_yx(const Grid& grid, Head& head, Routes& routes) {
  const bool down = descends(head.seed);
  routes.push_back({step_towards(grid, head.router, grid.router_of(head.destination), down),
                    half_of(head.vcs, down)});
}

void min_adapt(const Grid& grid, Head& head, Routes& routes, bool prefers) {
  const unsigned port = step_towards(grid, head.router, grid.router_of(head.destination));
  const VcMask escape = lowest_of(head.vcs);
  const bool has_escaped = head.hops > 0 && VcMask{1} << head.in_vc == escape;
  routes.push_back({port, has_escaped || prefers ? escape : head.vcs});
  if (!has_escaped && prefers) routes.push_back({port, head.vcs & ~escape, 1});
}

void full_adapt(const Grid& grid, Head& head, Routes& routes) {
  const std::uint32_t there = grid.router_of(head.destination);
  const VcMask escape = lowest_of(head.vcs);
  for (unsigned dimension = 0; dimension < grid.dimensions(); ++dimension) {
    const unsigned from = grid.coordinate(head.router, dimension);
    const unsigned to = grid.coordinate(there, dimension);
    if (from != to)
      routes.push_back({Grid::port(dimension, to > from), head.vcs & ~escape, 1, true});
  }
  routes.push_back({routes.front().port, escape});
}

/// Its state is whether the packet has passed its waypoint, which is drawn afresh from its seed.
template <class Draw>
void by_way_of(const Grid& grid, Head& head, Routes& routes, Draw draw) {
  std::uint32_t goal = grid.router_of(head.destination);
  if (head.state == 0) {
    Random random{head.seed};
    const std::uint32_t waypoint = draw(random);
    head.state = waypoint == head.router ? 1 : 0;
    if (head.state == 0) goal = waypoint;
  }
  if (goal == head.router) {
    routes.push_back({grid.port_of(head.destination), head.vcs});
  } else {
    routes.push_back({step_towards(grid, head.router, goal), half_of(head.vcs, head.state == 1)});
  }
}

void romm(const Grid& grid, Head& head, Routes& routes) {
  by_way_of(grid, head, routes, [&](Random& random) {
    std::uint32_t waypoint = grid.router_of(head.source);
    for (unsigned dimension = 0; dimension < grid.dimensions(); ++dimension) {
      const auto [low, high] =
          std::minmax({grid.coordinate(waypoint, dimension),
                       grid.coordinate(grid.router_of(head.destination), dimension)});
      waypoint = grid.moved(waypoint, dimension,
                            low + static_cast<unsigned>(random.below(high - low + 1)));
    }
    return waypoint;
  });
}

void romm_ni(const Grid& grid, Head& head, Routes& routes) {
  romm(grid, head, routes);
  if (!grid.leads_to_node(routes.back().port)) routes.back().vcs = for_destination(grid, head, 0);
}

void valiant(const Grid& grid, Head& head, Routes& routes) {
  by_way_of(grid, head, routes, [&grid](Random& random) {
    return static_cast<std::uint32_t>(random.below(grid.routers()));
  });
}

}  // namespace

RoutingFunction routing_on_mesh(const Config& config) {
  if (has_express_links(config)) {
    return or_eject([takes_either_order = config.routing_function == Routing::xy_yx](
                        const Grid& grid, Head& head, Routes& routes) {
      express(grid, head, routes, takes_either_order);
    });
  }
  switch (config.routing_function) {
    case Routing::xy_yx:
    case Routing::xy_yx_no_express: return or_eject(xy_yx);
    case Routing::min_adapt:
      // iSLIP knows no priorities.
      return or_eject([prefers = config.vc_allocator.kind != Allocation::Kind::islip](
                          const Grid& grid, Head& head, Routes& routes) {
        min_adapt(grid, head, routes, prefers);
      });
    case Routing::full_adapt: return or_eject(full_adapt);
    case Routing::romm: return romm;
    case Routing::romm_ni: return romm_ni;
    case Routing::valiant: return valiant;
    case Routing::adaptive_xy_yx: return or_eject(adaptive_xy_yx);
    case Routing::dim_order_ni: return or_eject(in_order_on(for_destination));
    case Routing::dim_order_pni: return or_eject(in_order_on(for_coordinate));
    case Routing::planar_adapt: return or_eject(in_order_on(top_third));
    default: return {};
  }
}

}  // namespace tactus::noc
