// Shares the atomic models out among the workers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "plan/hierarchy.hpp"
#include "plan/wires.hpp"
#include "plan/worker_numbering.hpp"

namespace tactus::detail {

struct Placement {
  unsigned workers = 1;
  std::vector<std::uint32_t> worker_of;  // By leaf.
};

/// Equal shares with few wires between them, and above all few without a delay. A leaf that
/// `is_left_out` gets worker 0, and counts for nothing.
[[nodiscard]] Placement place(const Hierarchy& hierarchy, std::span<const Wire> wires,
                              unsigned workers, const std::vector<bool>& is_left_out = {});

/// The same, on as many workers as the model gains from, up to `cores`.
[[nodiscard]] Placement place_on_up_to(const Hierarchy& hierarchy, std::span<const Wire> wires,
                                       unsigned cores);

/// Among the ranks, and then among each one's workers. Returns each leaf's party.
[[nodiscard]] std::vector<std::uint32_t> place_across(const Hierarchy& hierarchy,
                                                      std::span<const Wire> wires,
                                                      const WorkerNumbering& numbering);

/// As many as `place_on` calls for, up to `cores`. `within_ranks` heeds only models that name a
/// rank too.
[[nodiscard]] unsigned workers_named(const Hierarchy& hierarchy, unsigned cores,
                                     bool within_ranks = false);
[[nodiscard]] unsigned workers_worth_having(std::size_t models, unsigned cores);

}  // namespace tactus::detail
