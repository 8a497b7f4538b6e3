// Finds what a model may do but hardly ever means to.
#pragma once

#include <string>
#include <vector>

#include "plan/plan.hpp"

namespace tactus::detail {

/// A warning for each kind, with the first place that has it.
[[nodiscard]] std::vector<std::string> find_mistakes(const Plan& plan);

}  // namespace tactus::detail
