// Finds the channels of a network that can never move again.
#pragma once

#include <cstddef>
#include <vector>

#include "network.hpp"

namespace tactus::noc {

struct Deadlock {
  std::size_t channels = 0;
  /// Some of them, each of which waits for the next.
  std::vector<Channel> cycle;
};

/// Between runs.
[[nodiscard]] Deadlock find_deadlock(const Network& network);

}  // namespace tactus::noc
