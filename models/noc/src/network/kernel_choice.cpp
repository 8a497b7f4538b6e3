// Checks what the networks' constructors rely on.
#include "network/kernel_choice.hpp"

#include <tactus/error.hpp>

#include "network/router_network.hpp"

namespace tactus::noc {

std::unique_ptr<Network> build_network(const Config& config, const Setup& setup,
                                       const Options& options) {
  const Duration cycle_time = setup.cycle_time;
  if (const auto violation = find_violation(config, setup.plugins.routing != nullptr))
    throw SetupError{violation->message};
  if (cycle_time <= Duration{} || cycle_time > std::chrono::hours{1})
    throw SetupError{"the cycle time must be from 1ns to an hour, but is " + to_string(cycle_time)};
  return std::make_unique<RouterNetwork>(config, setup, options);
}

}  // namespace tactus::noc
