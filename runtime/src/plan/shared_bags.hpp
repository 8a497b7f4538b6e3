// Finds the inputs that always get the same bag, so that it need be sent and sorted only once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "plan/hierarchy.hpp"
#include "plan/wires.hpp"

namespace tactus::detail {

/// Many inputs on one worker, as ports of the hierarchy, that have the same many senders and
/// delays.
using SharedBagPlan = std::vector<std::uint32_t>;

/// Removes the wires to all of a shared bag's inputs but the first.
[[nodiscard]] std::vector<SharedBagPlan> form_shared_bags(
    const Hierarchy& hierarchy, std::vector<Wire>& wires, const ExternalWires& external_wires,
    std::span<const std::uint32_t> worker_of, std::span<const std::uint32_t> kept_apart);

}  // namespace tactus::detail
