// Zero-time loops that the periodic sequence does not reach, but a sensor or a shed output might.
#pragma once

#include <vector>

#include "analysis/model_index.hpp"

namespace tactus::machine {

/// States that take no time, each of which leads to the next or sends what can start it. Empty if
/// there are none.
[[nodiscard]] std::vector<Analysis::Place> find_dormant_loop(const ModelIndex& models);

}  // namespace tactus::machine
