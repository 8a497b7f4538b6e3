// Independent runs of one model with different seeds, and what they say of its true means.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>
#include <tactus/report/page.hpp>
#include <tactus/report/study.hpp>
#include <vector>

namespace tactus::report {

/// The mean of one quantity over the runs, with Student's confidence interval.
struct Estimate {
  /// For a statistic, its model's path below the top model, a dot and its own name.
  std::string name;
  /// Whether it is in seconds.
  bool is_duration = false;
  /// By run. One that had none has NaN, and is left out of the rest.
  std::vector<double> values;
  std::size_t runs = 0;
  double mean = 0;
  /// Infinite with fewer than two runs.
  double half_width = 0;

  [[nodiscard]] bool covers(double value) const {
    return mean - half_width <= value && value <= mean + half_width;
  }
};

/// Made by `replicate`. It does not depend on the number of threads.
struct Replications {
  Mode mode = Mode::logical;
  /// Of the runs that were complete.
  std::vector<std::uint64_t> seeds;
  double confidence = 0;
  /// Of the statistics. In `predict` mode, the chains and the misses follow them.
  std::vector<Estimate> estimates;
  bool was_stopped = false;
  /// Of the first run.
  std::vector<std::string> warnings;

  /// Throws `SetupError` if there is none of that name.
  [[nodiscard]] const Estimate& at(std::string_view name) const;
};

/// For `replicate`.
struct ReplicationOptions {
  static constexpr unsigned max_runs = 1'000'000;

  /// Their seeds count up from that of the study.
  unsigned runs = 30;
  double confidence = 0.95;
  /// How many go side by side. Zero asks for one on each usable core.
  unsigned threads = 0;
};

/// Each run has one thread, so the study's observers may be called by several at once, though its
/// builder is not. If the builder restores a checkpoint and gives no seed, each run goes on from it
/// with its own. Throws `SetupError` in `realtime` mode, and `Error` with the lowest seed whose
/// run failed.
[[nodiscard]] Replications replicate(const Study& study, const ReplicationOptions& options = {});

std::ostream& operator<<(std::ostream& out, const Replications& replications);
void write_json(std::ostream& out, const Replications& replications);
/// As for a `Report`, with a part for each estimate.
void write_csv(std::ostream& out, const Replications& replications);
[[nodiscard]] Page page_of(const Replications& replications);

}  // namespace tactus::report
