// Builds a network on the kernel that suits it.
#pragma once

#include <memory>

#include "network/network.hpp"

namespace tactus::noc {

struct ChosenNetwork {
  std::unique_ptr<Network> network;
  KernelChoice kernel;
};

/// Throws `SetupError` if the config is not valid, or the kernel that is asked for cannot serve.
[[nodiscard]] ChosenNetwork build_network(const Config& config, const Setup& setup,
                                          const Options& options);

/// What that would choose.
[[nodiscard]] KernelChoice kernel_for(const Config& config, const Setup& setup,
                                      const Options& options);

}  // namespace tactus::noc
