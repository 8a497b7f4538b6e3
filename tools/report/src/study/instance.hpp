// One build of a study's model, with its runtime.
#pragma once

#include <tactus/report/study.hpp>

namespace tactus::report {

/// For cores that are `load` times slower, in the form of a model clock that is as much faster.
inline Options at_load(Options options, double load) {
  options.speed *= load;
  if (options.mode != Mode::predict) return options;
  // These are on the wall clock, and a slower core leaves them as they are.
  options.window = options.window.value_or(default_window) / load;
  options.core_latency = options.core_latency / load;
  return options;
}

struct Instance {
  Instance(const Study& study, const Options& options) : top{study.name}, runtime{top, options} {
    study.build(top, runtime);
  }

  /// Calls `run`, during which a stop of the study stops the runtime.
  template <class Run>
  auto stoppably(const Study& study, Run run) {
    const std::stop_callback stop{study.stop, [this] { runtime.stop(); }};
    return run();
  }

  /// The one run of the instance, with all its jobs.
  Report run_until(const Study& study, Time end) {
    return stoppably(study, [&] {
      const Report report = runtime.run_until(end);
      return report.has_backlog ? runtime.drain() : report;
    });
  }

  Coupled top;
  Runtime runtime;
};

}  // namespace tactus::report
