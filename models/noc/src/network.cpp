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

Config checked(const Config& config, Duration cycle_time) {
  if (const auto violation = find_violation(config)) throw SetupError{violation->message};
  if (cycle_time <= Duration{} || cycle_time > std::chrono::hours{1}) {
    throw SetupError{"the cycle time must be from 1ns to an hour, but is " + to_string(cycle_time)};
  }
  return config;
}

}  // namespace

Network::Network(const Config& config, Duration cycle_time)
    : Coupled{"noc"}, blueprint_{checked(config, cycle_time), cycle_time} {
  const std::uint32_t nodes = blueprint_.grid.nodes();
  for (std::uint32_t node = 0; node < nodes; ++node) {
    routers_.push_back(&add<Router>(fmt::format("router[{}]", node), arena(), blueprint_, node));
    terminals_.push_back(
        &add<Terminal>(fmt::format("terminal[{}]", node), arena(), blueprint_, orders_, node));
  }
  for (std::uint32_t node = 0; node < nodes; ++node) link(node);
}

void Network::link(std::uint32_t node) {
  const Config& config = blueprint_.config;
  const Grid& grid = blueprint_.grid;
  const Duration cycle = blueprint_.cycle;
  const int allocation = config.sw_alloc_delay - 1;
  const int crossbar = config.st_prepare_delay + config.st_final_delay;
  // A torus is laid out folded, which doubles the length of its links.
  const int router_link = grid.wraps() && config.use_noc_latency ? 2 : 1;

  const Router& router = *routers_[node];
  for (unsigned port = 0; port < grid.ports(); ++port) {
    const auto neighbour = grid.neighbour(node, port);
    if (!neighbour) continue;
    const Router& next = *routers_[*neighbour];
    connect(router.flits_out[port], next.flits_in, cycle * (allocation + crossbar + router_link));
    connect(router.credits_out[port], next.credits_in,
            cycle * (allocation + router_link + config.credit_delay));
  }

  const Terminal& terminal = *terminals_[node];
  const unsigned local = grid.local_port();
  connect(router.flits_out[local], terminal.flits_in,
          cycle * (allocation + crossbar + terminal_link));
  connect(router.credits_out[local], terminal.credits_in, cycle * (allocation + terminal_link));
  connect(terminal.flits_out, router.flits_in, cycle * terminal_link);
  connect(terminal.credits_out, router.credits_in, cycle * (terminal_link + config.credit_delay));
}

Tally Network::tally() const {
  Tally total;
  for (const Terminal* terminal : terminals_) total += terminal->tally();
  return total;
}

}  // namespace tactus::noc
