// A chain's latencies and losses, for a person and as JSON.
#pragma once

#include <vector>

#include "output/format.hpp"

namespace tactus::report {

[[nodiscard]] Table summarise(const ChainReport& chain);
[[nodiscard]] Json to_json(const std::vector<ChainReport>& chains);

}  // namespace tactus::report
