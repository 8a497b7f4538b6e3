// Builds a network on the kernel that suits it.
#pragma once

#include <memory>

#include "network/network.hpp"

namespace tactus::noc {

/// What the state of the vector kernel is laid out by.
struct TileLayout {
  unsigned tiles = 0;
  unsigned plane_words = 0;
};

struct ChosenNetwork {
  std::unique_ptr<Network> network;
  KernelChoice kernel;
  std::optional<TileLayout> tiles{};
};

/// Throws `SetupError` if the config is not valid, or the kernel that is asked for cannot serve.
/// The `layout` is that of a checkpoint.
[[nodiscard]] ChosenNetwork build_network(const Config& config, const Setup& setup,
                                          const Options& options,
                                          const std::optional<TileLayout>& layout = {});

/// What that would choose.
[[nodiscard]] KernelChoice kernel_for(const Config& config, const Setup& setup,
                                      const Options& options);

}  // namespace tactus::noc
