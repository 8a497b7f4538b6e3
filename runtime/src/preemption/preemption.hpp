// What the workers of a runtime share for preemptible work.
#pragma once

#include <atomic>

#include "preemption/global_queue.hpp"
#include "preemption/job_returns.hpp"
#include "preemption/output_threads.hpp"

namespace tactus::detail {

struct Preemption {
  Preemption(unsigned workers, Control& control, const Pace& pace)
      : queue{workers, control}, returns{workers, control}, threads{workers, returns, pace} {}

  GlobalQueue queue;
  JobReturns returns;
  OutputThreads threads;
  /// False while the application's own thread runs the workers on the real clock. A preemptible
  /// computation is then run like any other.
  bool is_available = true;
  /// Whether any model has entered a preemptible state, and an optional one.
  std::atomic<bool> is_used{false};
  std::atomic<bool> has_optional{false};
};

}  // namespace tactus::detail
