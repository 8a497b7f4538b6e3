// The clock of a router's pipeline, which with internal speed-up has several steps in a cycle.
#pragma once

#include <cmath>
#include <cstdint>
#include <tactus/time.hpp>

namespace tactus::noc {

/// Without speed-up it is model time. With it, it counts a nanosecond for each step.
class StepClock {
 public:
  StepClock(Duration cycle, double speedup)
      : cycle_{cycle},
        rate_{std::llround(speedup * unit)},
        step_{is_faster() ? Duration::from_ns(1) : cycle} {}

  [[nodiscard]] bool is_faster() const { return rate_ > unit; }
  [[nodiscard]] Duration step() const { return step_; }

  /// The first step of the cycle that starts at that model time.
  [[nodiscard]] Time first_at(Time now) const { return is_faster() ? first_of(now / cycle_) : now; }

  /// When a stage is through that was entered in `start`, and that takes `delay` without speed-up.
  /// As in BookSim, only a stage of one cycle gains fully: a longer one ends with the first step of
  /// its last cycle.
  [[nodiscard]] Time after(Time start, Duration delay) const {
    if (!is_faster() || delay <= step_) return start + delay;
    const std::int64_t cycle = ((start.count() + 1) * unit - 1) / rate_;
    return first_of(cycle + delay.count() - 1) + step_;
  }

 private:
  static constexpr std::int64_t unit = 10'000;

  [[nodiscard]] Time first_of(std::int64_t cycle) const {
    return Duration::from_ns(cycle * rate_ / unit);
  }

  Duration cycle_;
  std::int64_t rate_;  // The steps in `unit` cycles.
  Duration step_;
};

}  // namespace tactus::noc
