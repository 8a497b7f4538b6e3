// Numbers the models and ports of a hierarchy.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/atomic.hpp>
#include <tactus/coupled.hpp>
#include <vector>

#include "plan/model_id.hpp"

namespace tactus::detail {

struct Hierarchy {
  struct Leaf {
    Atomic* model;
    std::uint64_t seed;              // From the run's seed and the model's path.
    std::optional<unsigned> worker;  // The user's choices, for it or an ancestor.
    std::optional<unsigned> rank;

    [[nodiscard]] bool is_stand_in() const;
  };

  struct PortRef {
    Port* port;
    ModelId leaf;  // `none` for a port of a coupled model.
    bool is_input;
  };

  /// Between two of the ports.
  struct Coupling {
    std::uint32_t from;
    std::uint32_t to;
    Duration delay;
  };

  /// Depth first, in the order of adding. A leaf's index is its `ModelId`.
  std::vector<Leaf> leaves;
  std::vector<Coupled*> branches;
  std::vector<PortRef> ports;
  std::vector<Coupling> couplings;        // Those from one port are in the order of connecting.
  std::vector<std::uint32_t> activities;  // Their places among the ports.
  // Leaves that have statistics, that used their streams before those were seeded, that are
  // tasks which wait for every input, and that are dynamic models.
  std::vector<std::uint32_t> with_statistics;
  std::vector<std::uint32_t> early_drawers;
  std::vector<std::uint32_t> joins;
  std::vector<std::uint32_t> dynamic;
  bool has_run_elsewhere = false;  // Whether an earlier run left a leaf to another rank.

  /// Throws `SetupError` if siblings share a name, or another runtime holds the model.
  Hierarchy(Coupled& top, std::uint64_t seed);

  /// Throws `SetupError` if the port is not in this hierarchy.
  [[nodiscard]] std::uint32_t index_of(const Port& port) const;
};

}  // namespace tactus::detail
