// The built-in routing functions, family by family. Each is written as a user's would be.
#pragma once

#include <tactus/noc/plugins.hpp>

namespace tactus::noc {

/// These two are empty for dimension order, unless there are express links.
[[nodiscard]] RoutingFunction routing_on_mesh(const Config& config);
[[nodiscard]] RoutingFunction routing_on_torus(const Config& config);
/// And on a butterfly.
[[nodiscard]] GraphRouting routing_on_tree(const Config& config);
[[nodiscard]] GraphRouting routing_on_flatfly(const Config& config);
[[nodiscard]] GraphRouting routing_on_dragonfly(const Config& config);

/// For a function that never leads a packet past its destination.
template <class Function>
[[nodiscard]] RoutingFunction or_eject(Function function) {
  return [function](const Grid& grid, Head& head, std::vector<Route>& routes) {
    if (head.router == grid.router_of(head.destination)) {
      routes.push_back({grid.port_of(head.destination), head.vcs});
    } else {
      function(grid, head, routes);
    }
  };
}

/// Whether a packet goes through the dimensions from the highest down, if that is left to chance.
[[nodiscard]] inline bool descends(std::uint64_t packet_seed) { return packet_seed % 2 == 1; }

/// For a packet at its first router: the same by the less loaded of the two ports, or else by
/// chance.
[[nodiscard]] inline bool descends(const Head& head, unsigned port_up, unsigned port_down) {
  const unsigned up = head.used_credits(port_up);
  const unsigned down = head.used_credits(port_down);
  return up == down ? descends(head.seed) : down < up;
}

}  // namespace tactus::noc
