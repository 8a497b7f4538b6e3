// A chain's latencies and losses, for a person and as JSON.
#pragma once

#include <vector>

#include "output/format.hpp"

namespace tactus::report {

[[nodiscard]] Table summarise(const ChainReport& chain);
[[nodiscard]] Json to_json(const std::vector<ChainReport>& chains);

/// A chain whose samples could not all be followed is not known to have kept its deadline.
[[nodiscard]] inline bool may_have_missed(const ChainReport& chain) {
  return chain.missed > 0 || (!chain.doubt.empty() && !chain.deadline.is_infinite());
}

}  // namespace tactus::report
