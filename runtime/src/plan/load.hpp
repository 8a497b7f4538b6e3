// The work that a model has declared, and placement by it.
#pragma once

#include <span>

#include "plan/placement.hpp"

namespace tactus::detail {

/// In cores.
struct Load {
  double mandatory = 0;
  double optional = 0;
  /// Whether it has optional work, and no other that has a cost or a deadline.
  bool is_purely_optional = false;
};

/// How many cores the loads call for. Optional work is given room only if it `counts_optional`.
[[nodiscard]] unsigned workers_for(std::span<const Load> loads, bool counts_optional);

/// As `place`, unless that would be uneven. Where the mandatory work goes does not depend on the
/// models that are purely optional, so adding them changes no mandatory schedule.
[[nodiscard]] Placement place_by_load(const Hierarchy& hierarchy, std::span<const Wire> wires,
                                      std::span<const Load> loads, unsigned workers);

}  // namespace tactus::detail
