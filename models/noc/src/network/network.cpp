// What the kernels have in common.
#include "network/network.hpp"

#include <algorithm>
#include <tactus/error.hpp>

#include "routing/routing.hpp"

namespace tactus::noc {

Network::Network(const Config& config, const Setup& setup, const Options& options,
                 std::shared_ptr<const Graph> graph)
    : Coupled{"noc"},
      parameters_{config, setup.plugins, setup.cycle_time, std::move(graph)},
      workload_{parameters_, setup.plugins},
      local_routers_{options.cluster, parameters_.routers},
      cycle_states_{setup, options.mode} {
  if (parameters_.graph) parameters_.routing = routing_rules_of(parameters_, setup.plugins);
  if (options.cluster != nullptr) place_on_rank(options.cluster->rank());
}

Reading Network::read(std::int64_t cycle) const {
  Reading own;
  for (const TerminalContext* context : contexts_) own.tally += context->tally;
  for (const NetworkInterface* source : interfaces_) {
    own.backlog += std::max<std::int64_t>(0, cycle - source->next_creation());
    own.queued += static_cast<std::int64_t>(source->queued());
    own.next_creation = std::min(own.next_creation, source->next_creation());
    own.next_listing = std::min(own.next_listing, source->next_listing());
  }
  Reading all{cycle, {}};
  for (const Reading& part : local_routers_.pool(std::vector{own})) all += part;
  return all;
}

Deadlock Network::find_deadlock() const {
  return noc::find_deadlock(*this, parameters_, local_routers_);
}

Network::InjectorTargets Network::open_to_injector() {
  if (!local_routers_.is_whole())
    throw SetupError{"packets from a trace or a host cannot be had in a cluster"};
  return add_injector_ports();
}

}  // namespace tactus::noc
