// What a network's checkpoint says of how the network was built.
#pragma once

#include <optional>
#include <string>
#include <tactus/noc/simulation.hpp>

#include "network/kernel_choice.hpp"

namespace tactus::noc {

/// It comes first in the checkpoint's attachment.
struct SavedSetup {
  Config config;
  Duration cycle_time;
  bool has_deadlines = false;
  bool congestion = false;
  bool follows_flits = false;
  bool statistics = false;
  bool paths = false;
  /// The seed of the routers' own random choices, which a restored run keeps.
  std::uint64_t first_seed = 0;
  /// None for the scalar kernel.
  std::optional<TileLayout> tiles;

  void checkpoint(Archive& archive);

  /// Throws `Error` that names a setting which must be as it was saved, and is not.
  void check_against(const Config& given, const Setup& setup, const Options& options) const;
  /// Whether the sources are to do what they did, but for their seed.
  [[nodiscard]] bool has_traffic_of(const Config& given) const;
  /// Whether `Simulation::run` would take the same course too.
  [[nodiscard]] bool has_experiment_of(const Config& given) const;
};

}  // namespace tactus::noc
