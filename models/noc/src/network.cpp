// The couplings' delays, in cycles after the sender's output, which is itself a cycle after its
// choice:
//
//   a flit from a router      switch allocation beyond its first cycle + crossbar + link
//   a credit from a router    switch allocation beyond its first cycle + link
//   either from a terminal    link
//
// A router also takes `credit_delay` to act on a credit, and a terminal takes no time.
#include "network.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "config/rules.hpp"

namespace tactus::noc {
namespace {

constexpr int terminal_link = 1;

Config checked(const Config& config, const Setup& setup) {
  const Duration cycle_time = setup.cycle_time;
  if (const auto violation = find_violation(config, setup.plugins.routing != nullptr))
    throw SetupError{violation->message};
  if (cycle_time <= Duration{} || cycle_time > std::chrono::hours{1}) {
    throw SetupError{"the cycle time must be from 1ns to an hour, but is " + to_string(cycle_time)};
  }
  return config;
}

}  // namespace

Network::Network(const Config& config, const Setup& setup, Mode mode)
    : Coupled{"noc"},
      blueprint_{checked(config, setup), setup},
      watch_{setup, mode},
      terminals_(blueprint_.grid.nodes()) {
  const Grid& grid = blueprint_.grid;
  for (std::uint32_t number = 0; number < grid.routers(); ++number) {
    const std::string name = fmt::format("router[{}]", number);
    if (watch_.samples || watch_.has_deadlines) {
      auto& router = add<WatchedRouter>(name, arena(), blueprint_, number, watch_);
      routers_.push_back(&router);
      if (watch_.samples) sampled_.push_back(&router);
    } else {
      routers_.push_back(&add<Router>(name, arena(), blueprint_, number));
    }
    for (unsigned port = blueprint_.first_node_port; port < grid.ports(); ++port) {
      const std::uint32_t node = grid.node_at(number, port);
      terminals_[node] =
          &add<Terminal>(fmt::format("terminal[{}]", node), arena(), blueprint_, orders_, node);
    }
  }
  for (std::uint32_t number = 0; number < grid.routers(); ++number) link(number);
}

void Network::link(std::uint32_t number) {
  const Config& config = blueprint_.config;
  const Grid& grid = blueprint_.grid;
  const Duration cycle = blueprint_.cycle;
  const int allocation = config.sw_alloc_delay - 1;
  const int crossbar = config.st_prepare_delay + config.st_final_delay;
  // A torus is laid out folded, which doubles the length of its links, and a cmesh's span a tile.
  const int length = grid.wraps() ? 2 : static_cast<int>(grid.tile());
  const int router_link = config.use_noc_latency ? length : 1;

  const Router& router = *routers_[number];
  for (unsigned port = 0; port < grid.ports(); ++port) {
    const auto neighbour = grid.neighbour(number, port);
    if (!neighbour) continue;
    const Router& next = *routers_[*neighbour];
    connect(router.flits_out[port], next.flits_in, cycle * (allocation + crossbar + router_link));
    connect(router.credits_out[port], next.credits_in,
            cycle * (allocation + router_link + config.credit_delay));
  }

  for (unsigned port = blueprint_.first_node_port; port < grid.ports(); ++port) {
    const Terminal& terminal = *terminals_[grid.node_at(number, port)];
    connect(router.flits_out[port], terminal.flits_in,
            cycle * (allocation + crossbar + terminal_link));
    connect(router.credits_out[port], terminal.credits_in, cycle * (allocation + terminal_link));
    connect(terminal.flits_out, router.flits_in, cycle * terminal_link);
    connect(terminal.credits_out, router.credits_in, cycle * (terminal_link + config.credit_delay));
  }
}

void Network::moor(const Dock& dock) {
  for (std::size_t node = 0; node < terminals_.size(); ++node) {
    const Terminal::Berth& berth = terminals_[node]->add_berth();
    connect(dock.terminals[node], berth.in);
    connect(berth.out, dock.receipts);
  }
}

Tally Network::tally() const {
  Tally total;
  for (const Terminal* terminal : terminals_) total += terminal->tally();
  return total;
}

}  // namespace tactus::noc
