// Figures 6 and 7 of Sarjoughian and Gholami's paper.
#pragma once

#include <tactus/report/page.hpp>
#include <vector>

#include "examples/switch/network.hpp"

namespace tactus::cli {

using SwitchScore = examples::SwitchNetwork::Score;
using SwitchRuns = std::vector<SwitchScore>;

/// One injection rate. Each run on a clock has a logical twin with its seed.
struct SwitchTrial {
  std::uint64_t rate = 0;
  SwitchRuns timed;
  SwitchRuns logical;

  /// Exact only if every run is. The margin is that of the means.
  [[nodiscard]] examples::Region region() const;
};

/// Counts are rounded. The least and the greatest latency are the means of the runs' own.
[[nodiscard]] SwitchScore mean_score(const SwitchRuns& runs);

[[nodiscard]] report::Page switch_figures(std::vector<SwitchTrial> trials);

}  // namespace tactus::cli
