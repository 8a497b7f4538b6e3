// Finds each model's load from what it declares, before there are workers to run it.
#pragma once

#include <vector>

#include "plan/plan.hpp"
#include "worker/first_state.hpp"

namespace tactus::detail {

/// Only `start()` tells a model's first state, so it is called now for those that are not `known`,
/// and not again by the run. The plan needs only its wires.
[[nodiscard]] std::vector<Load> declared_loads(const Plan& plan, double speed, Time start,
                                               FirstStates& known);

}  // namespace tactus::detail
