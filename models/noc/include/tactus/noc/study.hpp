// Questions that take many runs of one network.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stop_token>
#include <tactus/noc/simulation.hpp>
#include <vector>

namespace tactus::noc {

/// How the runs are made.
struct Study {
  /// For a sweep, `workers` and `cpus` say how many points run at once and where. Each has one
  /// worker.
  Options options{};
  Setup setup{};
  /// Of each run. Zero has it warm up, measure and drain.
  std::int64_t cycles = 0;
  /// Ends it early, with the runs that were complete.
  std::stop_token stop{};
  /// Told after each run how many are done, and how many are known to be needed. One call at a
  /// time.
  std::function<void(std::size_t done, std::size_t needed)> on_progress{};
};

/// One run of a sweep.
struct Point {
  /// In the config's unit. It is that of class 0, and any other classes keep their proportions to
  /// it.
  double injection_rate = 0;
  Figures figures;

  friend bool operator==(const Point&, const Point&) = default;
};

/// The points are in order of their rates, and each is what a run of its own would give. Throws
/// `SetupError` before any has run if a rate is not valid.
[[nodiscard]] std::vector<Point> sweep(const Config& config, std::span<const double> rates,
                                       const Study& study = {});

/// Narrows the saturation point down to 2%, and adds points for the curve below it.
[[nodiscard]] std::vector<Point> sweep_to_saturation(const Config& config, const Study& study = {});

/// The two points of a sweep between which the network saturates.
struct Saturation {
  /// The first point that was not stable, and the one before it.
  std::optional<Point> last_stable;
  std::optional<Point> first_unstable;
};

/// The points must be in order of their rates.
[[nodiscard]] Saturation saturation_of(std::span<const Point> points);

/// A cycle time is sustained if at most this share of the deadlines are missed,
/// which leaves room for a stall of the host.
inline constexpr double tolerated_misses = 0.01;

/// How fast this host can run a network in real time.
struct Pacing {
  struct Trial {
    Duration cycle_time;
    std::size_t workers = 0;
    double missed_share = 0;
  };

  /// In the order in which they were run.
  std::vector<Trial> trials;
  /// The shortest that was sustained, to within 10%, and its run. None if the study was stopped
  /// first.
  std::optional<Duration> cycle_time;
  Result paced;
  Result logical;
};

/// In the study's mode, which is `realtime` or `predict`. The study needs a number of cycles.
[[nodiscard]] Pacing find_cycle_time(const Config& config, const Study& study);

}  // namespace tactus::noc
