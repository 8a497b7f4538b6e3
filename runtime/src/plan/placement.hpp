// Shares the atomic models out among the workers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "plan/hierarchy.hpp"
#include "plan/wires.hpp"

namespace tactus::detail {

struct Placement {
  unsigned workers = 1;
  std::vector<std::uint32_t> worker_of;  // By leaf.
};

/// Equal shares with few wires between them, and above all few without a delay.
[[nodiscard]] Placement place(const Hierarchy& hierarchy, std::span<const Wire> wires,
                              unsigned workers);

/// The same, on as many workers as the model gains from, up to `cores`.
[[nodiscard]] Placement place_on_up_to(const Hierarchy& hierarchy, std::span<const Wire> wires,
                                       unsigned cores);

}  // namespace tactus::detail
