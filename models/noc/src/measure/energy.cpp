// A flit that leaves a router was read from a buffer and has crossed the crossbar, and one that
// takes a link to a router is written to a buffer there.
#include "measure/energy.hpp"

#include <cmath>

#include "topology/families.hpp"

namespace tactus::noc {
namespace {

double picojoules_of(const Energy& events, const Config& config) {
  const auto times = [](std::uint64_t count, double each) {
    return static_cast<double>(count) * each;
  };
  return times(events.buffer_writes, config.buffer_write_energy) +
         times(events.buffer_reads, config.buffer_read_energy) +
         times(events.crossbar_traversals, config.crossbar_energy) +
         times(events.link_traversals, config.link_energy) +
         times(events.link_cycles, config.link_cycle_energy) +
         times(events.node_link_traversals, config.node_link_energy);
}

}  // namespace

bool Config::measures_energy() const {
  return sim_power || picojoules_of({0, 1, 1, 1, 1, 1, 1}, *this) > 0;
}

Energy energy_of(const Parameters& parameters, std::span<const RouterLoad> loads,
                 std::int64_t cycles, std::uint64_t flits_injected) {
  Energy events{.cycles = cycles, .node_link_traversals = flits_injected};
  for (std::size_t place = 0; place < loads.size(); ++place) {
    const auto router = static_cast<std::uint32_t>(place % parameters.routers);
    for (unsigned port = 0; port < loads[place].utilization.size(); ++port) {
      // A utilization is a count over the cycles, so this gives the count back.
      const auto flits = static_cast<std::uint64_t>(
          std::llround(loads[place].utilization[port] * static_cast<double>(cycles)));
      events.crossbar_traversals += flits;
      if (!parameters.beyond(router, port)) {
        events.node_link_traversals += flits;
        continue;
      }
      const int latency = parameters.graph ? parameters.graph->output(router, port).latency
                                           : link_latency(parameters.config, parameters.grid);
      events.link_traversals += flits;
      events.link_cycles += flits * static_cast<unsigned>(latency);
    }
  }
  events.buffer_reads = events.crossbar_traversals;
  events.buffer_writes = events.link_traversals + flits_injected;
  events.picojoules = picojoules_of(events, parameters.config);
  return events;
}

}  // namespace tactus::noc
