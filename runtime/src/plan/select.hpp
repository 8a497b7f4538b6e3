// Flattens the select orders of classic DEVS.
#pragma once

#include <cstdint>
#include <vector>

#include "plan/hierarchy.hpp"

namespace tactus::detail {

/// Where a leaf stands among those that take turns.
struct SelectPriority {
  /// The outermost coupled model above it that has a select order, numbered from zero, or `none`.
  std::uint32_t group = none;
  /// The lowest goes first. Each is less than the number of leaves, and is one leaf's alone.
  std::uint32_t priority = 0;
};

/// By leaf. Empty if no coupled model has a select order.
[[nodiscard]] std::vector<SelectPriority> find_select_priorities(const Hierarchy& hierarchy);

}  // namespace tactus::detail
