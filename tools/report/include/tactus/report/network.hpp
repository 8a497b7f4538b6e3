// What a network on chip did, in the forms that `tactus noc` prints and writes.
#pragma once

#include <iosfwd>
#include <optional>
#include <tactus/noc/study.hpp>
#include <tactus/report/page.hpp>
#include <tactus/report/timeline.hpp>
#include <vector>

namespace tactus::report {

/// The result of a `noc::Simulation`, with what the simulation was given. A run that was stopped is
/// shown as interrupted.
struct NetworkRun {
  noc::Config config;
  noc::Result result;
  noc::Setup setup{};
};

/// The summary. It leaves the report's warnings to the caller.
std::ostream& operator<<(std::ostream& out, const NetworkRun& run);
/// The object of `tactus noc --json`.
void write_json(std::ostream& out, const NetworkRun& run);
/// It has maps of the congestion if that was measured, and the jobs that `timeline` was given.
[[nodiscard]] Page page_of(const NetworkRun& run, const Timeline& timeline = {});

/// The points of `noc::sweep` or `noc::sweep_to_saturation`, with what that was given.
struct NetworkSweep {
  /// The `noc::Result::congestion` of a run at one rate.
  struct Congestion {
    double injection_rate = 0;
    std::vector<noc::RouterLoad> routers;
  };

  noc::Config config;
  /// In order of their rates.
  std::vector<noc::Point> points;
  noc::Study study{};
  /// How long the sweep took on the wall clock, if that is known.
  Duration run_time{};
  bool was_stopped = false;
  /// For the page's maps.
  std::optional<Congestion> congestion{};
};

/// A table of the points, and the rates between which the network saturates.
std::ostream& operator<<(std::ostream& out, const NetworkSweep& sweep);
/// The object of `tactus noc --sweep --json`.
void write_json(std::ostream& out, const NetworkSweep& sweep);
/// A row for each point.
void write_csv(std::ostream& out, const NetworkSweep& sweep);
[[nodiscard]] Page page_of(const NetworkSweep& sweep);

/// The result of `noc::find_cycle_time`, with what that was given.
struct NetworkPacing {
  noc::Config config;
  noc::Pacing pacing;
  noc::Study study;
  bool was_stopped = false;
};

/// The trials, and the summary of the run at the shortest cycle time. If none was sustained, the
/// summary is of the logical run.
std::ostream& operator<<(std::ostream& out, const NetworkPacing& paced);
/// The object of `tactus noc --find-cycle-time --json`.
void write_json(std::ostream& out, const NetworkPacing& paced);

}  // namespace tactus::report
