// Times a worker's jobs, and tells the time that they took from the time that the host took.
#pragma once

#include <optional>

#include "host/clock.hpp"

namespace tactus::detail {

class Stopwatch {
 public:
  struct Lap {
    WallTime start;
    WallTime end;
    Duration lost_before;
    Duration lost_during;

    [[nodiscard]] Duration work() const { return end - start - lost_during; }
  };

  explicit Stopwatch(Clock& clock) : clock_{&clock} {}

  /// The worker is idle, and should be back at work by `due`.
  void rest_until(WallTime due) { expected_ = due; }

  /// `closely` costs a system call now and then, and is for jobs with a deadline.
  void start(bool closely);
  /// Burns `work` on the real clock. A simulated one is charged that, or else `wcet`.
  void spend(std::optional<Duration> work, Duration wcet);
  /// The host is suspected only if the job took longer than `usual`.
  [[nodiscard]] Lap stop(Duration usual);

 private:
  Clock* clock_;
  Lap lap_;
  bool closely_ = false;
  WallTime expected_ = infinity;
  // A reading of both clocks, since which the thread has not slept.
  WallTime marked_at_;
  Duration marked_cpu_time_;
};

}  // namespace tactus::detail
