// The wall clock, real or simulated.
#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>
#include <tactus/time.hpp>

namespace tactus::detail {

/// A reading of a wall clock, as against a `Time` of the model.
using WallTime = Duration;

/// CLOCK_MONOTONIC, which is also what a `Doorbell` sleeps on.
inline WallTime monotonic_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

/// How long the calling thread has had a CPU. It costs a system call.
inline Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds{time.tv_sec} + std::chrono::nanoseconds{time.tv_nsec};
}

/// One worker's clock. This is all that tells `realtime` from `predict` inside the scheduler.
class Clock {
 public:
  explicit Clock(bool simulated) : simulated_{simulated} {}

  [[nodiscard]] WallTime now() const { return simulated_ ? simulated_now_ : monotonic_now(); }

  [[nodiscard]] bool is_simulated() const { return simulated_; }

  /// Work takes its own time on the real clock, and its declared cost on a simulated one.
  void charge(Duration cost) { simulated_now_ += cost; }
  /// Between runs only.
  void go_back_to(WallTime time) { simulated_now_ = std::min(simulated_now_, time); }
  void skip_to(WallTime time) { simulated_now_ = std::max(simulated_now_, time); }

 private:
  bool simulated_;
  WallTime simulated_now_;
};

}  // namespace tactus::detail
