// Each router is followed by its terminals, so that a worker finds them side by side in memory.
#include "network/router_network.hpp"

#include <fmt/format.h>

#include "network/routed_graph.hpp"

namespace tactus::noc {
namespace {

std::string router_name(std::uint32_t number, unsigned subnet) {
  return fmt::format("{}router[{}]", subnet_prefix(subnet), number);
}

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
  explicit RemoteTerminal(std::size_t subnets) {
    for (unsigned subnet = 0; subnet < subnets; ++subnet) ports.emplace_back(this, subnet);
  }

  std::deque<TerminalPorts> ports;
};

RouterNetwork::RouterNetwork(const Config& config, const Setup& setup, const Options& options)
    : Network{config, setup, options, checked_graph(config, setup.plugins)},
      terminals_(graph().nodes()) {
  for (int subnet = 0; subnet < config.subnets; ++subnet) subnets_.emplace_back(parameters());
  Remotes remotes;
  for (std::uint32_t number = 0; number < graph().routers(); ++number) {
    for (unsigned subnet = 0; subnet < subnets_.size(); ++subnet)
      add_router(number, subnet, remotes);
    add_terminals(number, remotes);
  }
  for (unsigned subnet = 0; subnet < subnets_.size(); ++subnet) {
    for (std::uint32_t number = 0; number < graph().routers(); ++number) {
      if (local_routers().has(number)) link(number, subnet, remotes);
    }
    for (std::uint32_t node = 0; node < graph().nodes(); ++node) link_node(node, subnet, remotes);
  }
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

void RouterNetwork::add_router(std::uint32_t number, unsigned subnet, Remotes& remotes) {
  const CycleStates& states = cycle_states();
  Router*& slot = subnets_[subnet].routers[number];
  if (!local_routers().has(number)) {
    if (!has_local_neighbor(number)) return;
    auto& remote = add<RemoteRouter>(router_name(number, subnet), arena(), graph().ports(number));
    remote.place_on_rank(local_routers().rank_of(number));
    remotes.routers[{number, subnet}] = &remote;
  } else if (states.samples || states.has_deadlines) {
    auto& router = add<WatchedRouter>(router_name(number, subnet), arena(), parameters(), number,
                                      subnet, states);
    slot = &router;
    if (states.samples) sampled_.push_back(&router);
  } else {
    slot = &add<Router>(router_name(number, subnet), arena(), parameters(), number, subnet);
  }
}

void RouterNetwork::add_terminals(std::uint32_t router, Remotes& remotes) {
  std::vector<TerminalContext> contexts;
  contexts.reserve(parameters().config.classes());
  for (unsigned number = 0; number < parameters().config.classes(); ++number)
    contexts.push_back(new_context(number));
  for (unsigned port = 0; port < graph().ports(router); ++port) {
    if (!graph().input(router, port).is_node()) continue;
    const std::uint32_t node = graph().input(router, port).number;
    if (local_routers().has(router)) {
      auto& terminal = add<Terminal>(terminal_name(node), arena(), contexts, node, cycle_states());
      terminals_[node] = &terminal;
      for (unsigned number = 0; number < contexts.size(); ++number) {
        list(terminal.context(number));
        list(terminal.interface(number));
      }
    } else if (local_routers().has(graph().exit_of(node).router)) {
      auto& remote = add<RemoteTerminal>(terminal_name(node), subnets_.size());
      remote.place_on_rank(local_routers().rank_of(router));
      remotes.terminals[node] = &remote;
    }
  }
}

/// All that a local router sends to other routers, and that it gets from those of other ranks.
void RouterNetwork::link(std::uint32_t number, unsigned subnet, const Remotes& remotes) {
  const Duration cycle = parameters().cycle;
  const std::span local = routers(subnet);
  const Router& router = *local[number];
  const auto delay_of = [this](const Graph::End& end) {
    return parameters().delays_for(end.latency).between_routers;
  };
  for (unsigned port = 0; port < graph().ports(number); ++port) {
    if (const Graph::End& to = graph().output(number, port); to.is_router() && is_local(to)) {
      connect(router.flits_out[port], local[to.number]->flits_in, cycle * delay_of(to).flit);
    } else if (to.is_router()) {
      const RemoteRouter& far = *remotes.routers.at({to.number, subnet});
      connect(router.flits_out[port], far.flits_in, cycle * delay_of(to).flit);
      connect(far.credits_out[to.port], router.credits_in, cycle * delay_of(to).credit);
    }
    if (const Graph::End& from = graph().input(number, port); from.is_router() && is_local(from)) {
      connect(router.credits_out[port], local[from.number]->credits_in,
              cycle * delay_of(from).credit);
    } else if (from.is_router()) {
      const RemoteRouter& far = *remotes.routers.at({from.number, subnet});
      connect(router.credits_out[port], far.credits_in, cycle * delay_of(from).credit);
      connect(far.flits_out[from.port], router.flits_in, cycle * delay_of(from).flit);
    }
  }
}

void RouterNetwork::link_node(std::uint32_t node, unsigned subnet, const Remotes& remotes) {
  const Duration cycle = parameters().cycle;
  const Graph::Port entry = graph().entry_of(node);
  const Graph::Port exit = graph().exit_of(node);
  const LinkDelays delays =
      parameters().delays_for(graph().input(entry.router, entry.number).latency);
  const auto deliver = [&](const auto& router, const TerminalPorts& terminal) {
    connect(router.flits_out[exit.number], terminal.flits_in, cycle * delays.to_node.flit);
    connect(terminal.credits_out, router.credits_in, cycle * delays.from_node.credit);
  };

  const Router* const last = routers(subnet)[exit.router];
  if (terminals_[node] == nullptr) {
    if (last != nullptr) deliver(*last, remotes.terminals.at(node)->ports[subnet]);
    return;
  }
  const TerminalPorts& terminal = terminals_[node]->ports(subnet);
  const Router& first = *routers(subnet)[entry.router];
  connect(terminal.flits_out, first.flits_in, cycle * delays.from_node.flit);
  connect(first.credits_out[entry.number], terminal.credits_in, cycle * delays.to_node.credit);
  if (last != nullptr) {
    deliver(*last, terminal);
  } else {
    deliver(*remotes.routers.at({exit.router, subnet}), terminal);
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

void RouterNetwork::take_hops(std::vector<Hop>& hops) {
  for (const Subnet& subnet : subnets_) {
    for (Router* router : subnet.routers) {
      if (router == nullptr) continue;
      hops.insert(hops.end(), router->hops().begin(), router->hops().end());
      router->hops().clear();
    }
  }
}

}  // namespace tactus::noc
