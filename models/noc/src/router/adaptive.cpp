// A router's dealings with a routing function, which may offer a packet several routes.
#include <fmt/format.h>

#include <tactus/error.hpp>

#include "router/router.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {
namespace {

/// Null if it is sound.
const char* fault_of(const Route& route, const Head& head, const Parameters& parameters) {
  if (route.vcs == 0 || (route.vcs & ~parameters.all_vcs) != 0)
    return "no channel, or one that does not exist";
  if (route.port >= parameters.graph->ports(head.router)) return "a port that does not exist";
  const Graph::End& end = parameters.graph->output(head.router, route.port);
  if (end.is_node()) return end.number == head.destination ? nullptr : "the port of another node";
  if (end.is_router()) return nullptr;
  return parameters.is_plain ? "a port at the edge of the mesh" : "a port that leads nowhere";
}

}  // namespace

/// If there is a choice to make later, the route that it returns has no channels.
Route Router::ask_routing_function(Lane lane) {
  const Parameters& plan = *parameters_;
  Flit& flit = inputs_.front(inputs_[lane]);
  Head head{
      extras_->number,
      plan.lanes[lane].port,
      plan.lanes[lane].vc,
      flit.source,
      plan.node_at(flit.destination),
      flit.hops,
      flit.type,
      plan.channels_of(flit.type).all,
      seed_of(flit, plan),
      flit.state,
      [this](unsigned port) { return port < flits_out.size() ? outputs_.used_credits(port) : 0; }};
  std::vector<Route>& offered = extras_->offered;
  offered.clear();
  plan.routing.route(*plan.graph, head, offered);
  flit.state = head.state;

  const auto refuse = [&head](std::string_view what) {
    throw Error{fmt::format("the routing function gave the packet from {} to {} {}", head.source,
                            head.destination, what)};
  };
  if (offered.empty()) refuse("no route");
  if (flit.hops == UINT16_MAX) refuse("a way of more than 65,535 hops");
  for (const Route& route : offered) {
    if (const char* fault = fault_of(route, head, plan)) refuse(fault);
  }
  if (offered.size() == 1 && !offered.front().only_if_empty) return offered.front();
  extras_->routes.resize(flits_out.size() * plan.vcs);
  extras_->routes[lane] = offered;
  return {offered.front().port, 0};
}

/// Points the lane at its best route that has free channels, and returns those.
VcMask Router::choose_route(Lane lane) {
  const bool needs_room = parameters_->config.vc_busy_when_full || !extras_->out_vc_turns.empty();
  VcMask chosen = 0;
  std::pair<int, unsigned> best;
  for (const Route& route : extras_->routes[lane]) {
    VcMask open = 0;
    unsigned credits = 0;
    for (const unsigned vc : SetBits{route.vcs & outputs_.free(route.port)}) {
      const Lane out_lane = parameters_->lane(route.port, vc);
      const unsigned room = outputs_.credits(out_lane);
      if (route.only_if_empty && outputs_.occupancy(out_lane) > 0) continue;
      if (room == 0 && needs_room) continue;
      open |= VcMask{1} << vc;
      credits += room;
    }
    if (open == 0 || (chosen != 0 && std::pair{route.priority, credits} <= best)) continue;
    chosen = open;
    best = {route.priority, credits};
    inputs_[lane].out_port = static_cast<std::uint8_t>(route.port);
  }
  return chosen;
}

std::vector<Route> Router::routes_of(Lane lane) const {
  const InputVc& vc = inputs_[lane];
  return vc.choices == 0 ? extras_->routes[lane] : std::vector<Route>{{vc.out_port, vc.choices}};
}

}  // namespace tactus::noc
