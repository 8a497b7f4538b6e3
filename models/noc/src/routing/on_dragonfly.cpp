// Routing on a dragonfly, after Kim, Dally, Scott and Abts, "Technology-Driven, Highly-Scalable
// Dragonfly Topology". A packet's state is its channel, which only ever rises, so none can wait in
// a ring.
#include <tactus/random.hpp>

#include "routing/families.hpp"
#include "topology/families.hpp"

namespace tactus::noc {
namespace {

/// The first hop of the shortest way to a node.
unsigned dragonfly_port(const Dragonfly& shape, std::uint32_t here, std::uint32_t node) {
  const std::uint32_t there = node / shape.k;
  if (there == here) return node % shape.k;
  const std::uint32_t group = here / shape.group_size;
  if (there / shape.group_size == group) return shape.local_port(here, there);
  const Graph::Port gateway = shape.gateway(group, there / shape.group_size);
  return gateway.router == here ? gateway.number : shape.local_port(here, gateway.router);
}

Route minimally(const Dragonfly& shape, Head& head) {
  const unsigned port = dragonfly_port(shape, head.router, head.destination);
  if (shape.is_global(port)) head.state = 1;
  return {port, VcMask{1} << head.state};
}

/// Goes by way of a random router in another group, if the queue for the shortest way is much
/// longer.
Route by_load(const Dragonfly& shape, Head& head, std::uint32_t nodes) {
  enum Leg : std::uint8_t { to_waypoint, to_last_group, in_last_group };
  constexpr unsigned bias = 30;
  const std::uint32_t nodes_a_group = shape.k * shape.group_size;
  const std::uint32_t group = head.router / shape.group_size;
  if (head.hops == 0 && head.destination / nodes_a_group == group) head.state = in_last_group;

  const unsigned direct = dragonfly_port(shape, head.router, head.destination);
  if (head.state == to_waypoint) {
    const auto waypoint = static_cast<std::uint32_t>(Random{head.seed}.below(nodes));
    const unsigned detour = dragonfly_port(shape, head.router, waypoint);
    const bool goes_on =
        head.hops > 0 ? waypoint / shape.k != head.router
                      : waypoint / nodes_a_group != group &&
                            head.used_credits(direct) > (2 * head.used_credits(detour)) + bias;
    if (goes_on) return {detour, 1};
    head.state = to_last_group;
  }
  if (shape.is_global(direct)) head.state = in_last_group;
  return {direct, VcMask{1} << head.state};
}

}  // namespace

GraphRouting routing_on_dragonfly(const Config& config) {
  return [shape = Dragonfly{config}, adapts = config.routing_function == Routing::ugal](
             const Graph& graph, Head& head, std::vector<Route>& routes) {
    routes.push_back(adapts ? by_load(shape, head, graph.nodes()) : minimally(shape, head));
  };
}

}  // namespace tactus::noc
