// Figures 29 and 31 and Table 3 of the RTDEVS/CORBA dissertation.
#pragma once

#include <tactus/report/page.hpp>
#include <utility>
#include <vector>

namespace tactus::cli {

/// For one number of generators.
struct JitterSeries {
  unsigned generators = 0;
  /// Of each round, with no window, in rising order.
  std::vector<Duration> jitter;
  /// Each window, and the share of the rounds that came as one bag.
  std::vector<std::pair<Duration, double>> complete;
};

/// All zero without any values.
struct JitterMoments {
  Duration mean;
  Duration deviation;
  Duration root_mean_square;
  Duration median;
  Duration greatest;

  explicit JitterMoments(const std::vector<Duration>& sorted);
};

[[nodiscard]] report::Page jitter_figures(const std::vector<JitterSeries>& all);

}  // namespace tactus::cli
