// What the kernels have in common.
#include "network/network.hpp"

#include <algorithm>
#include <tactus/error.hpp>
#include <utility>

#include "config/classes.hpp"
#include "routing/routing.hpp"

namespace tactus::noc {

Network::Network(const Config& config, const Setup& setup, const Options& options,
                 std::shared_ptr<const Graph> graph)
    : Coupled{"noc"},
      parameters_{config, setup.plugins, setup.cycle_time, std::move(graph)},

      local_routers_{options.cluster, parameters_.routers},
      cycle_states_{config, setup, options.mode} {
  for (const Config& alone : classes_in(config))
    workloads_.emplace_back(parameters_, alone, setup.plugins);
  parameters_.lists_hops = setup.paths;
  orders_.lists_packets = setup.on_packet != nullptr;
  orders_.lists_flits = setup.statistics || setup.on_arrival;
  if (parameters_.graph) parameters_.routing = routing_rules_of(parameters_, setup.plugins);
  if (options.cluster != nullptr) place_on_rank(options.cluster->rank());
}

std::vector<Reading> Network::read(std::int64_t cycle) const {
  std::vector<Reading> local(workloads_.size());
  for (const TerminalContext* context : contexts_)
    local[context->traffic_class].tally += context->tally;
  for (const NetworkInterface* source : interfaces_) {
    Reading& own = local[source->traffic_class()];
    own.backlog += std::max<std::int64_t>(0, cycle - source->next_creation());
    own.queued += static_cast<std::int64_t>(source->queued());
    own.next_creation = std::min(own.next_creation, source->next_creation());
    own.next_listing = std::min(own.next_listing, source->next_listing());
  }
  std::vector all(local.size(), Reading{cycle, {}});
  for (std::size_t place = 0; const Reading& part : local_routers_.pool(std::move(local)))
    all[place++ % all.size()] += part;
  return all;
}

Deadlock Network::find_deadlock() const {
  Deadlock all;
  for (unsigned subnet = 0; std::cmp_less(subnet, parameters_.config.subnets); ++subnet) {
    Deadlock found = noc::find_deadlock(channel_states(subnet), parameters_, local_routers_);
    for (Channel& channel : found.cycle) channel.subnet = subnet;
    if (all.channels == 0) all.cycle = std::move(found.cycle);
    all.channels += found.channels;
  }
  return all;
}

Network::InjectorTargets Network::open_to_injector() {
  if (!local_routers_.is_whole())
    throw SetupError{"packets from a trace, a collective or a host cannot be had in a cluster"};
  return add_injector_ports();
}

}  // namespace tactus::noc
