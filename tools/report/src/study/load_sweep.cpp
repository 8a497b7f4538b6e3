// The runs of a sweep follow one another, since on the real clock they would disturb each other.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tactus/error.hpp>
#include <tactus/report/load_sweep.hpp>

#include "output/deadline_output.hpp"
#include "study/instance.hpp"

namespace tactus::report {
namespace {

void stretch(ChainReport& chain, double factor) {
  for (Duration* span : {&chain.deadline, &chain.mean_latency, &chain.worst_start})
    *span = *span * factor;
  for (ChainReport::Stage& stage : chain.worst) {
    for (Duration* span : {&stage.in_transit, &stage.waiting, &stage.running})
      *span = *span * factor;
  }
  chain.latency = chain.latency.scaled(factor);
}

}  // namespace

std::optional<double> LoadSweep::highest_load(Admission policy) const {
  std::optional<double> highest;
  for (const Point& point : points) {
    if (point.admission != policy) continue;
    if (point.mandatory.missed > 0) break;
    highest = point.load;
  }
  return highest;
}

LoadSweep sweep_load(const std::function<Report(double, Admission)>& run,
                     const SweepOptions& options) {
  if (options.loads.empty() || options.policies.empty() || !std::ranges::is_sorted(options.loads))
    throw SetupError{"a sweep needs loads in rising order, and a policy"};
  LoadSweep sweep;
  for (const double load : options.loads) {
    for (const Admission policy : options.policies) {
      Report report = run(load, policy);
      if (sweep.points.empty()) sweep.warnings = report.warnings;
      sweep.mode = report.mode;
      sweep.workers = static_cast<unsigned>(report.workers.size());
      sweep.was_stopped = report.stop_reason == StopReason::stopped;
      if (sweep.was_stopped) return sweep;
      sweep.points.push_back({load, policy, report.mandatory, report.optional,
                              spare_time_used(report), std::move(report.chains)});
    }
  }
  return sweep;
}

LoadSweep sweep_load(const Study& study, const SweepOptions& options) {
  if (study.options.mode == Mode::logical)
    throw SetupError{"logical mode ignores deadlines; sweep the load in realtime or predict mode"};
  if (study.until.is_infinite()) throw SetupError{"each run of a sweep needs a time to end at"};
  for (const double load : options.loads) {
    if (!std::isfinite(load) || load <= 0)
      throw SetupError{fmt::format("a load must be a positive number, but is {}", load)};
  }
  Options common = study.options;
  if (common.workers == 0 && !options.loads.empty())
    common.workers =
        Instance{study, at_load(common, options.loads.back())}.runtime.structure().workers;

  double done = 0;
  const auto run = [&](double load, Admission policy) {
    common.admission = policy;
    Instance instance{study, at_load(common, load)};
    Report report = instance.run_until(study, study.until);
    // A model may end its own run.
    if (!study.stop.stop_requested()) report.stop_reason = StopReason::until;
    for (ChainReport& chain : report.chains) stretch(chain, load);
    if (study.on_progress)
      study.on_progress(++done /
                        static_cast<double>(options.loads.size() * options.policies.size()));
    return report;
  };
  return sweep_load(run, options);
}

}  // namespace tactus::report
