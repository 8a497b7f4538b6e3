// Builds a network on the kernel that suits it.
#pragma once

#include <memory>

#include "network/network.hpp"

namespace tactus::noc {

/// Throws `SetupError` if the config is not valid.
[[nodiscard]] std::unique_ptr<Network> build_network(const Config& config, const Setup& setup,
                                                     const Options& options);

}  // namespace tactus::noc
