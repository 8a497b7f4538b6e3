// Ties model time to the wall clock for one run.
#pragma once

#include <atomic>
#include <cmath>
#include <cstdint>
#include <tactus/time.hpp>

#include "host/clock.hpp"

namespace tactus::detail {

/// Every conversion starts from the epoch, so neither lateness nor rounding can add up to a drift.
struct Pace {
  WallTime epoch;
  Time origin;  // The model's time at the epoch.
  double speed = 1;
  /// In a cluster the epoch is on the cluster's clock, and this is how far the monotonic one is
  /// ahead.
  const std::atomic<Duration>* shift = nullptr;

  /// Rounded up, so that nothing runs early.
  [[nodiscard]] WallTime wall(Time time) const {
    const Duration span = time - origin;
    if (speed == 1 || span.is_infinite()) return start() + span;
    return start() + saturate(std::ceil(static_cast<long double>(span.count()) / speed));
  }

  /// How long so much model time lasts, rounded down.
  [[nodiscard]] Duration span(Duration model_time) const {
    if (speed == 1 || model_time.is_infinite()) return model_time;
    return saturate(static_cast<long double>(model_time.count()) / speed);
  }

  [[nodiscard]] Time model(WallTime time) const {
    if (speed == 1) return origin + (time - start());
    return origin + saturate(static_cast<long double>((time - start()).count()) * speed);
  }

 private:
  [[nodiscard]] WallTime start() const { return shift == nullptr ? epoch : epoch + shift->load(); }
  static Duration saturate(long double ns) {
    if (std::abs(ns) < 0x1p63L) return Duration::from_ns(static_cast<std::int64_t>(ns));
    return ns > 0 ? infinity : Duration{} - infinity;
  }
};

}  // namespace tactus::detail
