// The other routing functions for meshes, written as a user's would be. A packet only ever moves
// from a lower class of channels to a higher one, and within a class keeps to one order of the
// dimensions, so none of them can deadlock.
#include "routing/routing.hpp"

#include <algorithm>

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

VcMask lowest_of(VcMask vcs) { return vcs & -vcs; }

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

void valiant(const Grid& grid, Head& head, Routes& routes) {
  by_way_of(grid, head, routes, [&grid](Random& random) {
    return static_cast<std::uint32_t>(random.below(grid.routers()));
  });
}

/// For a function that never leads a packet past its destination.
template <class Function>
RoutingFunction or_eject(Function function) {
  return [function](const Grid& grid, Head& head, Routes& routes) {
    if (head.router == grid.router_of(head.destination)) {
      routes.push_back({grid.port_of(head.destination), head.vcs});
    } else {
      function(grid, head, routes);
    }
  };
}

}  // namespace

RoutingFunction routing_function_of(const Config& config) {
  switch (config.routing_function) {
    case Routing::dim_order:
    case Routing::dor_no_express: break;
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
    case Routing::valiant: return valiant;
  }
  return {};
}

}  // namespace tactus::noc
