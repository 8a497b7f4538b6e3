// This is Cristian's method, with Marzullo's intersection of intervals.
#include "cluster/shared_clock.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

constexpr double slew_rate = 1e-3;
/// An adjustment is not made sooner than this after the last, so that it comes to whole nanoseconds
/// and workers seldom have to fetch it anew.
constexpr Duration slew_interval = std::chrono::microseconds{100};

}  // namespace

SharedClock::Limits SharedClock::limits_at(WallTime now) const {
  if (measured_.is_infinite()) return {};
  const Duration drifted = part(now - measured_, max_drift) + Duration::from_ns(1);
  return {limits_.low - drifted, limits_.high + drifted};
}

void SharedClock::add_round_trip(WallTime asked, Duration answer, WallTime now) {
  const Duration drifted = part(now - asked, max_drift);
  Limits fresh{answer - own(now) - drifted, answer - own(asked) + drifted};
  if (!measured_.is_infinite()) {
    const Limits old = limits_at(now);
    const Limits both{std::max(old.low, fresh.low), std::min(old.high, fresh.high)};
    has_been_wrong_ |= both.low > both.high;
    if (both.low <= both.high) fresh = both;
  }
  limits_ = fresh;
  measured_ = now;
}

void SharedClock::move_by_at_most(Duration reach, WallTime now) {
  const auto [low, high] = limits_at(now);
  offset_ += std::clamp(low + (high - low) / 2 - offset_, Duration{} - reach, reach);
  adjusted_ = now;
  shift_ = now - own(now) - offset_;
}

void SharedClock::slew(WallTime now) {
  if (now < adjusted_ + slew_interval) return;
  worst_error_ = std::max(worst_error_, error(now));
  move_by_at_most(part(now - adjusted_, slew_rate), now);
}

void SharedClock::step(WallTime now) {
  move_by_at_most(infinity, now);
  worst_error_ = error(now);
}

Duration SharedClock::error(WallTime now) const {
  const auto [low, high] = limits_at(now);
  return std::max(offset_ - low, high - offset_);
}

}  // namespace tactus::detail
