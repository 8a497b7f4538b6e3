// Finds flits that can never move again, even while the rest of the network is busy.
#pragma once

#include <cstddef>

#include "network.hpp"

namespace tactus::noc {

/// How many input channels wait, directly or not, on a circle of channels. Call it between runs.
[[nodiscard]] std::size_t count_deadlocked_channels(const Network& network);

}  // namespace tactus::noc
