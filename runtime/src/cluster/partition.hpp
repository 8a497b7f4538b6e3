// What the ranks settle between them before a run: who has which models, and the wires that join
// them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cluster/exchange.hpp"
#include "plan/plan.hpp"

namespace tactus::detail {

/// Gives the plan its seating and its borders, and returns each leaf's party. Throws `SetupError`
/// if the ranks have different models or options, or a wire between two has a type that cannot
/// cross.
[[nodiscard]] std::vector<std::uint32_t> partition(Plan& plan, const Terminals& terminals,
                                                   const Options& options, unsigned cores,
                                                   Exchange& exchange);

/// From the links that leave this rank, those of all ranks, in the same order on each.
[[nodiscard]] std::vector<LinkPlan> share_links(std::span<const LinkPlan> own,
                                                const Seating& seating, Exchange& exchange);

}  // namespace tactus::detail
