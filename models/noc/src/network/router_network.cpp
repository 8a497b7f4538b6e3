// Each router is followed by its terminals, so that a worker finds them side by side in memory.
#include "network/router_network.hpp"

#include <fmt/format.h>

namespace tactus::noc {
namespace {

std::string router_name(std::uint32_t number) { return fmt::format("router[{}]", number); }

}  // namespace

/// A router of another rank that has a link to one of this rank's.
class RouterNetwork::RemoteRouter final : public StandIn {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  OutputArray<Flit> flits_out;
  OutputArray<Credit> credits_out;

  RemoteRouter(Arena& arena, std::size_t ports)
      : flits_out{this, "flits_out", ports, arena},
        credits_out{this, "credits_out", ports, arena} {}
};

RouterNetwork::RouterNetwork(const Config& config, const Setup& setup, const Options& options)
    : Network{config, setup, options},
      routers_(parameters().grid.routers()),
      terminals_(parameters().grid.nodes()) {
  const Grid& grid = parameters().grid;
  const LocalRouters& local = local_routers();
  RemoteRouters remotes;
  for (std::uint32_t number = 0; number < grid.routers(); ++number) {
    if (local.has(number)) add_router(number);
    for (unsigned port = 0; port < grid.ports() && !local.has(number) && !remotes.contains(number);
         ++port) {
      const auto neighbor = grid.neighbor(number, port);
      if (!neighbor || !local.has(*neighbor)) continue;
      auto& remote = add<RemoteRouter>(router_name(number), arena(), grid.ports());
      remote.place_on_rank(local.rank_of(number));
      remotes[number] = &remote;
    }
  }
  for (std::uint32_t number = 0; number < grid.routers(); ++number) {
    if (!local.has(number)) continue;
    link(number, remotes);
    link_nodes(number);
  }
}

void RouterNetwork::add_router(std::uint32_t number) {
  const CycleStates& states = cycle_states();
  if (states.samples || states.has_deadlines) {
    auto& router = add<WatchedRouter>(router_name(number), arena(), parameters(), number, states);
    routers_[number] = &router;
    if (states.samples) sampled_.push_back(&router);
  } else {
    routers_[number] = &add<Router>(router_name(number), arena(), parameters(), number);
  }
  for (unsigned port = parameters().first_node_port; port < parameters().grid.ports(); ++port) {
    const std::uint32_t node = parameters().grid.node_at(number, port);
    auto& terminal = add<Terminal>(terminal_name(node), arena(), new_context(), node);
    terminals_[node] = &terminal;
    list(terminal.context());
    list(terminal.interface());
  }
}

void RouterNetwork::link(std::uint32_t number, const RemoteRouters& remotes) {
  const Grid& grid = parameters().grid;
  const Duration cycle = parameters().cycle;
  const LinkDelays::Way delay = parameters().delays.between_routers;
  const auto join = [&](const auto& from, unsigned port, const auto& to) {
    connect(from.flits_out[port], to.flits_in, cycle * delay.flit);
    connect(from.credits_out[port], to.credits_in, cycle * delay.credit);
  };

  for (unsigned port = 0; port < grid.ports(); ++port) {
    const auto neighbor = grid.neighbor(number, port);
    if (!neighbor) continue;
    if (local_routers().has(*neighbor)) {
      join(*routers_[number], port, *routers_[*neighbor]);
    } else {
      join(*routers_[number], port, *remotes.at(*neighbor));
      join(*remotes.at(*neighbor), grid.facing(port), *routers_[number]);
    }
  }
}

void RouterNetwork::link_nodes(std::uint32_t number) {
  const Duration cycle = parameters().cycle;
  const LinkDelays& delays = parameters().delays;
  const Router& router = *routers_[number];
  for (unsigned port = parameters().first_node_port; port < parameters().grid.ports(); ++port) {
    const Terminal& terminal = *terminals_[parameters().grid.node_at(number, port)];
    connect(router.flits_out[port], terminal.flits_in, cycle * delays.to_node.flit);
    connect(router.credits_out[port], terminal.credits_in, cycle * delays.to_node.credit);
    connect(terminal.flits_out, router.flits_in, cycle * delays.from_node.flit);
    connect(terminal.credits_out, router.credits_in, cycle * delays.from_node.credit);
  }
}

Network::InjectorTargets RouterNetwork::add_injector_ports() {
  InjectorTargets targets;
  for (std::uint32_t node = 0; node < terminals_.size(); ++node) {
    targets.ports.push_back(&terminals_[node]->add_injector_ports());
    targets.of_node.push_back(node);
  }
  return targets;
}

std::vector<RouterLoad> RouterNetwork::congestion(std::int64_t cycle) const {
  std::vector<RouterLoad> loads;
  loads.reserve(sampled_.size());
  for (const WatchedRouter* router : sampled_) loads.push_back(router->load(cycle));
  return loads;
}

void RouterNetwork::restart_congestion(std::int64_t cycle) {
  for (WatchedRouter* router : sampled_) router->restart_counts(cycle);
}

std::vector<RouterLane> RouterNetwork::occupied() const {
  std::vector<RouterLane> channels;
  for (std::uint32_t router = 0; router < routers_.size(); ++router) {
    if (routers_[router] == nullptr) continue;
    for (Lane lane = 0; lane < parameters().lane(parameters().grid.ports(), 0); ++lane) {
      if (routers_[router]->inputs()[lane].size > 0) channels.push_back({router, lane});
    }
  }
  return channels;
}

ChannelStates::InputState RouterNetwork::input(RouterLane channel) const {
  const InputVc& vc = routers_[channel.router]->inputs()[channel.lane];
  return {vc.size, vc.state == InputVc::State::active ? std::optional{vc.out_lane} : std::nullopt};
}

std::vector<Route> RouterNetwork::routes_of(RouterLane channel) const {
  return routers_[channel.router]->routes_of(channel.lane);
}

bool RouterNetwork::awaits_tail_credit(RouterLane output) const {
  return routers_[output.router]->outputs().awaits_tail_credit(output.lane);
}

}  // namespace tactus::noc
