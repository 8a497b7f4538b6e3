// Each router is followed by its terminals, so that a worker finds them side by side in memory.
#include "network/router_network.hpp"

#include <fmt/format.h>

#include "network/routed_graph.hpp"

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

/// In a one-way network, a terminal of another rank that one of this rank's routers delivers to.
class RouterNetwork::RemoteTerminal final : public StandIn {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  Output<Flit> flits_out{this, "flits_out"};
  Output<Credit> credits_out{this, "credits_out"};
};

RouterNetwork::RouterNetwork(const Config& config, const Setup& setup, const Options& options)
    : Network{config, setup, options, checked_graph(config, setup.plugins)},
      routers_(graph().routers()),
      terminals_(graph().nodes()) {
  const LocalRouters& local = local_routers();
  Remotes remotes;
  for (std::uint32_t number = 0; number < graph().routers(); ++number) {
    if (local.has(number)) {
      add_router(number);
    } else if (has_local_neighbor(number)) {
      auto& remote = add<RemoteRouter>(router_name(number), arena(), graph().ports(number));
      remote.place_on_rank(local.rank_of(number));
      remotes.routers[number] = &remote;
    }
    add_terminals(number, remotes);
  }
  for (std::uint32_t number = 0; number < graph().routers(); ++number) {
    if (!local.has(number)) continue;
    link(number, remotes);
  }
  for (std::uint32_t node = 0; node < graph().nodes(); ++node) link_node(node, remotes);
}

/// A node's terminal is on the rank of the router that it sends to.
bool RouterNetwork::is_local(const Graph::End& end) const {
  return end.kind != Graph::End::Kind::nothing &&
         local_routers().has(end.is_node() ? graph().entry_of(end.number).router : end.number);
}

bool RouterNetwork::has_local_neighbor(std::uint32_t number) const {
  for (unsigned port = 0; port < graph().ports(number); ++port) {
    if (is_local(graph().input(number, port)) || is_local(graph().output(number, port)))
      return true;
  }
  return false;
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
}

void RouterNetwork::add_terminals(std::uint32_t router, Remotes& remotes) {
  for (unsigned port = 0; port < graph().ports(router); ++port) {
    if (!graph().input(router, port).is_node()) continue;
    const std::uint32_t node = graph().input(router, port).number;
    if (local_routers().has(router)) {
      auto& terminal = add<Terminal>(terminal_name(node), arena(), new_context(), node);
      terminals_[node] = &terminal;
      list(terminal.context());
      list(terminal.interface());
    } else if (local_routers().has(graph().exit_of(node).router)) {
      auto& remote = add<RemoteTerminal>(terminal_name(node));
      remote.place_on_rank(local_routers().rank_of(router));
      remotes.terminals[node] = &remote;
    }
  }
}

/// All that a local router sends to other routers, and that it gets from those of other ranks.
void RouterNetwork::link(std::uint32_t number, const Remotes& remotes) {
  const Duration cycle = parameters().cycle;
  const Router& router = *routers_[number];
  const auto delay_of = [this](const Graph::End& end) {
    return parameters().delays_for(end.latency).between_routers;
  };
  for (unsigned port = 0; port < graph().ports(number); ++port) {
    if (const Graph::End& to = graph().output(number, port); to.is_router() && is_local(to)) {
      connect(router.flits_out[port], routers_[to.number]->flits_in, cycle * delay_of(to).flit);
    } else if (to.is_router()) {
      const RemoteRouter& far = *remotes.routers.at(to.number);
      connect(router.flits_out[port], far.flits_in, cycle * delay_of(to).flit);
      connect(far.credits_out[to.port], router.credits_in, cycle * delay_of(to).credit);
    }
    if (const Graph::End& from = graph().input(number, port); from.is_router() && is_local(from)) {
      connect(router.credits_out[port], routers_[from.number]->credits_in,
              cycle * delay_of(from).credit);
    } else if (from.is_router()) {
      const RemoteRouter& far = *remotes.routers.at(from.number);
      connect(router.credits_out[port], far.credits_in, cycle * delay_of(from).credit);
      connect(far.flits_out[from.port], router.flits_in, cycle * delay_of(from).flit);
    }
  }
}

void RouterNetwork::link_node(std::uint32_t node, const Remotes& remotes) {
  const Duration cycle = parameters().cycle;
  const Graph::Port entry = graph().entry_of(node);
  const Graph::Port exit = graph().exit_of(node);
  const LinkDelays delays =
      parameters().delays_for(graph().input(entry.router, entry.number).latency);
  const auto deliver = [&](const auto& router, const auto& terminal) {
    connect(router.flits_out[exit.number], terminal.flits_in, cycle * delays.to_node.flit);
    connect(terminal.credits_out, router.credits_in, cycle * delays.from_node.credit);
  };

  const Router* const last = routers_[exit.router];
  const Terminal* const terminal = terminals_[node];
  if (terminal == nullptr) {
    if (last != nullptr) deliver(*last, *remotes.terminals.at(node));
    return;
  }
  connect(terminal->flits_out, routers_[entry.router]->flits_in, cycle * delays.from_node.flit);
  connect(routers_[entry.router]->credits_out[entry.number], terminal->credits_in,
          cycle * delays.to_node.credit);
  if (last != nullptr) {
    deliver(*last, *terminal);
  } else {
    deliver(*remotes.routers.at(exit.router), *terminal);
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
    for (Lane lane = 0; lane < parameters().lane(graph().ports(router), 0); ++lane) {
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
