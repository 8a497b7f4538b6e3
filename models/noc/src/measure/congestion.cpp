// Both kernels count in whole numbers, and divide only here, so their figures agree to the last
// bit.
#include "measure/congestion.hpp"

#include <algorithm>

namespace tactus::noc {

CycleStates::CycleStates(const Config& config, const Setup& setup, Mode mode)
    : samples{setup.congestion || config.measures_energy()}, has_deadlines{mode != Mode::logical} {
  const Duration cycle = setup.cycle_time;
  ticking = {"cycle", after(cycle).deadline(2 * cycle).wcet(setup.router_wcet), {}, &ticking, {}};
  waking = {"cycle", after({}).deadline(cycle).wcet(setup.router_wcet), {}, &ticking, {}};
  sampling = {
      "sample", after({}).deadline(cycle).wcet(setup.sample_wcet).optional(), {}, &ticking, {}};
  terminal_ticking = {"", after(cycle).deadline(2 * cycle), {}, &terminal_ticking, {}};
  terminal_reporting = {"", after({}).deadline(cycle), {}, &terminal_ticking, {}};
}

RouterLoad load_of(const SampleSums& sums, std::span<const std::uint64_t> flits_by_port,
                   std::int64_t cycles) {
  const auto mean = [](std::uint64_t sum, auto count) {
    return count > 0 ? static_cast<double>(sum) / static_cast<double>(count) : 0;
  };
  // A trace's period is cut at its last arrival, and some routers have been sampled since, empty.
  const std::uint64_t sampled = std::min(sums.cycles, static_cast<std::uint64_t>(cycles));
  RouterLoad load{{},
                  mean(sums.flits, sampled),
                  {mean(sums.without_channel, sampled), mean(sums.without_credit, sampled),
                   mean(sums.without_crossbar, sampled)},
                  mean(sampled, cycles)};
  for (const std::uint64_t flits : flits_by_port) load.utilization.push_back(mean(flits, cycles));
  return load;
}

}  // namespace tactus::noc
