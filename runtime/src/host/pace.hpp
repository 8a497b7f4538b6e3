// Ties model time to the wall clock for one run.
#pragma once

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

  /// Rounded up, so that nothing runs early.
  [[nodiscard]] WallTime wall(Time time) const {
    const Duration span = time - origin;
    if (speed == 1 || span.is_infinite()) return epoch + span;
    return epoch + saturate(std::ceil(static_cast<long double>(span.count()) / speed));
  }

  [[nodiscard]] Time model(WallTime time) const {
    if (speed == 1) return origin + (time - epoch);
    return origin + saturate(static_cast<long double>((time - epoch).count()) * speed);
  }

 private:
  static Duration saturate(long double ns) {
    if (std::abs(ns) < 0x1p63L) return Duration::from_ns(static_cast<std::int64_t>(ns));
    return ns > 0 ? infinity : Duration{} - infinity;
  }
};

}  // namespace tactus::detail
