// One build of a study's model, with its runtime.
#pragma once

#include <tactus/report/study.hpp>

namespace tactus::report {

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

  Coupled top;
  Runtime runtime;
};

}  // namespace tactus::report
