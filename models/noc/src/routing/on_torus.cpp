// Routing on a torus. A packet takes the shorter way round each ring, and keeps to one of two
// classes of channels on it, which the lowest bit of its state holds.
#include "routing/channel_classes.hpp"
#include "routing/families.hpp"

namespace tactus::noc {
namespace {

constexpr std::uint8_t upper_class = 1;
constexpr std::uint8_t past_waypoint = 2;

struct RingStep {
  unsigned dimension;
  unsigned from;
  unsigned to;
  bool is_tie;
  bool up;

  [[nodiscard]] unsigned port() const { return Grid::port(dimension, up); }
};

RingStep ring_step(const Grid& grid, const Head& head, std::uint32_t there) {
  unsigned dimension = 0;
  while (grid.coordinate(head.router, dimension) == grid.coordinate(there, dimension)) ++dimension;
  const unsigned k = grid.side(dimension);
  const unsigned from = grid.coordinate(head.router, dimension);
  const unsigned to = grid.coordinate(there, dimension);
  const unsigned way_up = (to + k - from) % k;
  const bool is_tie = 2 * way_up == k;
  return {dimension, from, to, is_tie, is_tie ? (head.seed >> dimension) % 2 == 0 : 2 * way_up < k};
}

/// Returns whether the packet is in the upper class, which is `wanted` if it enters a ring here.
bool keep_class(Head& head, const RingStep& step, bool starts_afresh, bool wanted) {
  if (starts_afresh || head.hops == 0 || head.in_port / 2 != step.dimension)
    head.state =
        static_cast<std::uint8_t>((head.state & past_waypoint) | (wanted ? upper_class : 0));
  return (head.state & upper_class) != 0;
}

/// The upper class is for packets that cross the wrap-around link, and the lower for those that
/// cross the middle. The rest toss a coin.
void balanced(const Grid& grid, Head& head, std::vector<Route>& routes) {
  const RingStep step = ring_step(grid, head, grid.router_of(head.destination));
  const unsigned middle = (grid.side(step.dimension) - 1) / 2;
  const bool wraps = step.up == (step.from > step.to);
  const bool crosses_middle = (step.from <= middle) != (step.to <= middle);
  const bool wanted = wraps || (!crosses_middle && (head.seed >> (32 + step.dimension)) % 2 == 1);
  routes.push_back({step.port(), half_of(head.vcs, keep_class(head, step, false, wanted))});
}

void by_destination(const Grid& grid, Head& head, std::vector<Route>& routes) {
  routes.push_back({ring_step(grid, head, grid.router_of(head.destination)).port(),
                    part_of(head.vcs, head.destination, grid.nodes())});
}

/// As in BookSim, the first two channels are the classes, and the fourth is the only adaptive one.
void adaptive(const Grid& grid, Head& head, std::vector<Route>& routes, bool prefers) {
  const RingStep step = ring_step(grid, head, grid.router_of(head.destination));
  const VcMask first = lowest_of(head.vcs);
  const bool has_escaped = head.hops > 0 && VcMask{1} << head.in_vc <= first << 1U;
  const Route escape{
      step.port(), keep_class(head, step, !has_escaped, step.to < step.from) ? first << 1U : first};
  const Route other{step.is_tie ? Grid::port(step.dimension, false) : step.port(), first << 3U, 1};
  if (has_escaped) {
    routes.push_back(escape);
  } else if (!prefers && other.port == escape.port) {
    routes.push_back({escape.port, escape.vcs | other.vcs});
  } else {
    routes.insert(routes.end(), {escape, other});
  }
}

/// Each leg has two classes of its own.
void by_way_of_any(const Grid& grid, Head& head, std::vector<Route>& routes,
                   bool keeps_destinations_apart) {
  const auto waypoint = static_cast<std::uint32_t>(Random{head.seed}.below(grid.routers()));
  const bool turns_here = (head.state & past_waypoint) == 0 && waypoint == head.router;
  if (turns_here) head.state = past_waypoint;
  const bool is_second_leg = (head.state & past_waypoint) != 0;
  const std::uint32_t goal = is_second_leg ? grid.router_of(head.destination) : waypoint;
  if (goal == head.router) {
    routes.push_back({grid.port_of(head.destination), head.vcs});
    return;
  }
  const RingStep step = ring_step(grid, head, goal);
  const VcMask vcs =
      keeps_destinations_apart ? part_of(head.vcs, head.destination, grid.nodes()) : head.vcs;
  routes.push_back(
      {step.port(), half_of(half_of(vcs, keep_class(head, step, turns_here, step.to < step.from)),
                            is_second_leg)});
}

}  // namespace

RoutingFunction routing_on_torus(const Config& config) {
  switch (config.routing_function) {
    case Routing::dim_order_bal: return or_eject(balanced);
    case Routing::dim_order_ni: return or_eject(by_destination);
    case Routing::min_adapt:
      // iSLIP knows no priorities.
      return or_eject([prefers = config.vc_allocator.kind != Allocation::Kind::islip](
                          const Grid& grid, Head& head, std::vector<Route>& routes) {
        adaptive(grid, head, routes, prefers);
      });
    case Routing::valiant:
    case Routing::valiant_ni:
      return [is_apart = config.routing_function == Routing::valiant_ni](
                 const Grid& grid, Head& head, std::vector<Route>& routes) {
        by_way_of_any(grid, head, routes, is_apart);
      };
    default: return {};
  }
}

}  // namespace tactus::noc
