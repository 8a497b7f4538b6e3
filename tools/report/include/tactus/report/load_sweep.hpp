// One model at a range of loads, under one admission policy after another.
#pragma once

#include <functional>
#include <iosfwd>
#include <optional>
#include <tactus/report/page.hpp>
#include <tactus/report/study.hpp>
#include <vector>

namespace tactus::report {

/// Made by `sweep_load`.
struct LoadSweep {
  /// One run.
  struct Point {
    double load = 1;
    Admission admission = Admission::guarded;
    ComputationCounts mandatory;
    ComputationCounts optional;
    /// The share of the time left by mandatory work that went to optional work that was in time.
    double spare_time_used = 0;
    std::vector<ChainReport> chains;
  };

  Mode mode = Mode::predict;
  unsigned workers = 1;
  /// By load, and then by policy.
  std::vector<Point> points;
  bool was_stopped = false;
  /// Of the first run.
  std::vector<std::string> warnings;

  /// With no mandatory miss at it or below.
  [[nodiscard]] std::optional<double> highest_load(Admission policy) const;
};

/// What a sweep tries.
struct SweepOptions {
  /// In rising order.
  std::vector<double> loads{0.5, 1, 1.5, 2, 2.5, 3};
  std::vector<Admission> policies{Admission::off, Admission::wrt, Admission::guarded};
};

/// Real code cannot be made to cost more, so a load of 2 runs the model's clock twice as fast
/// instead. Latencies are then doubled, to be those of cores that are half as fast. Every run gets
/// the workers that the highest load does. Throws `SetupError` in logical mode, or without an end.
[[nodiscard]] LoadSweep sweep_load(const Study& study, const SweepOptions& options = {});

/// For a model that scales its own costs. `run(load, policy)` makes each run, and one that is
/// stopped ends the sweep.
[[nodiscard]] LoadSweep sweep_load(const std::function<Report(double, Admission)>& run,
                                   const SweepOptions& options = {});

std::ostream& operator<<(std::ostream& out, const LoadSweep& sweep);
void write_json(std::ostream& out, const LoadSweep& sweep);
/// As for a `Report`, with a point's load and policy for its name.
void write_csv(std::ostream& out, const LoadSweep& sweep);
[[nodiscard]] Page page_of(const LoadSweep& sweep);

}  // namespace tactus::report
