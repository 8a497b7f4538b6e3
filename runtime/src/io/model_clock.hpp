// Model time as activities see it: it follows the wall clock in a run, and stands still between.
#pragma once

#include <algorithm>
#include <mutex>

#include "host/pace.hpp"

namespace tactus::detail {

/// The calling thread sets it, and activities read it. No worker takes its lock.
class ModelClock {
 public:
  void run(const Pace& pace, Time end) {
    const std::scoped_lock lock{mutex_};
    pace_ = pace;
    end_ = end;
  }

  void pause(Time now) {
    const std::scoped_lock lock{mutex_};
    pace_.origin = end_ = now;
  }

  [[nodiscard]] Time now() const {
    const std::scoped_lock lock{mutex_};
    return std::clamp(pace_.model(monotonic_now()), pace_.origin, end_);
  }

  /// Whether it stands still, or soon will, before it reaches `time`.
  [[nodiscard]] bool stops_before(Time time) const {
    const std::scoped_lock lock{mutex_};
    return end_ < time;
  }

 private:
  mutable std::mutex mutex_;
  Pace pace_{};
  Time end_;
};

}  // namespace tactus::detail
