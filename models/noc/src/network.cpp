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

std::string router_name(std::uint32_t number) { return fmt::format("router[{}]", number); }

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

/// A router of another rank that has a link to one of this rank's.
class Network::Outpost final : public StandIn {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  OutputArray<Flit> flits_out;
  OutputArray<Credit> credits_out;

  Outpost(Arena& arena, std::size_t ports)
      : flits_out{this, "flits_out", ports, arena},
        credits_out{this, "credits_out", ports, arena} {}
};

Network::Network(const Config& config, const Setup& setup, Mode mode, Cluster* cluster)
    : Coupled{"noc"},
      blueprint_{checked(config, setup), setup},
      territory_{cluster, blueprint_.grid.routers()},
      watch_{setup, mode},
      routers_(blueprint_.grid.routers()),
      terminals_(blueprint_.grid.nodes()) {
  const Grid& grid = blueprint_.grid;
  if (cluster != nullptr) place_on_rank(cluster->rank());
  Outposts outposts;
  for (std::uint32_t number = 0; number < grid.routers(); ++number) {
    if (territory_.has(number)) add_router(number);
    for (unsigned port = 0;
         port < grid.ports() && !territory_.has(number) && !outposts.contains(number); ++port) {
      const auto neighbor = grid.neighbor(number, port);
      if (!neighbor || !territory_.has(*neighbor)) continue;
      auto& outpost = add<Outpost>(router_name(number), arena(), grid.ports());
      outpost.place_on_rank(territory_.rank_of(number));
      outposts[number] = &outpost;
    }
  }
  for (std::uint32_t number = 0; number < grid.routers(); ++number) {
    if (!territory_.has(number)) continue;
    link(number, outposts);
    link_nodes(number);
  }
  std::erase(terminals_, nullptr);
}

void Network::add_router(std::uint32_t number) {
  if (watch_.samples || watch_.has_deadlines) {
    auto& router = add<WatchedRouter>(router_name(number), arena(), blueprint_, number, watch_);
    routers_[number] = &router;
    if (watch_.samples) sampled_.push_back(&router);
  } else {
    routers_[number] = &add<Router>(router_name(number), arena(), blueprint_, number);
  }
  for (unsigned port = blueprint_.first_node_port; port < blueprint_.grid.ports(); ++port) {
    const std::uint32_t node = blueprint_.grid.node_at(number, port);
    terminals_[node] =
        &add<Terminal>(fmt::format("terminal[{}]", node), arena(), blueprint_, orders_, node);
  }
}

void Network::link(std::uint32_t number, const Outposts& outposts) {
  const Config& config = blueprint_.config;
  const Grid& grid = blueprint_.grid;
  // A torus is laid out folded, which doubles the length of its links, and a cmesh's span a tile.
  const int length = grid.wraps() ? 2 : static_cast<int>(grid.tile());
  const int router_link = config.use_noc_latency ? length : 1;
  const auto join = [&](const auto& from, unsigned port, const auto& to) {
    connect(from.flits_out[port], to.flits_in,
            blueprint_.cycle * (cycles_to_leave() + router_link));
    connect(from.credits_out[port], to.credits_in,
            blueprint_.cycle * (allocation_cycles() + router_link + config.credit_delay));
  };

  for (unsigned port = 0; port < grid.ports(); ++port) {
    const auto neighbor = grid.neighbor(number, port);
    if (!neighbor) continue;
    if (territory_.has(*neighbor)) {
      join(*routers_[number], port, *routers_[*neighbor]);
    } else {
      join(*routers_[number], port, *outposts.at(*neighbor));
      join(*outposts.at(*neighbor), grid.facing(port), *routers_[number]);
    }
  }
}

void Network::link_nodes(std::uint32_t number) {
  const Duration cycle = blueprint_.cycle;
  const Router& router = *routers_[number];
  for (unsigned port = blueprint_.first_node_port; port < blueprint_.grid.ports(); ++port) {
    const Terminal& terminal = *terminals_[blueprint_.grid.node_at(number, port)];
    connect(router.flits_out[port], terminal.flits_in, cycle * (cycles_to_leave() + terminal_link));
    connect(router.credits_out[port], terminal.credits_in,
            cycle * (allocation_cycles() + terminal_link));
    connect(terminal.flits_out, router.flits_in, cycle * terminal_link);
    connect(terminal.credits_out, router.credits_in,
            cycle * (terminal_link + blueprint_.config.credit_delay));
  }
}

void Network::moor(const Dock& dock) {
  if (!territory_.is_whole())
    throw SetupError{"packets from a trace or a host cannot be had in a cluster"};
  for (std::size_t node = 0; node < terminals_.size(); ++node) {
    const Terminal::Berth& berth = terminals_[node]->add_berth();
    connect(dock.terminals[node], berth.in);
    connect(berth.out, dock.receipts);
  }
}

}  // namespace tactus::noc
