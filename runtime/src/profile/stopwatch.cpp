// The kernel knows when it ran another thread, but not always when the hypervisor ran another
// guest. That shows only as a gap between two readings of the clock.
#include "profile/stopwatch.hpp"

#include <algorithm>
#include <utility>

namespace tactus::detail {
namespace {

using namespace std::chrono_literals;

constexpr Duration mark_life = 20us;
constexpr Duration least_gap = 5us;

}  // namespace

void Stopwatch::start(bool closely) {
  const WallTime now = clock_->now();
  lap_ = {now, now, expected_ < now ? now - expected_ : Duration{}, {}};
  closely_ = closely && !clock_->is_simulated();
  if (!closely_ || now < marked_at_ + mark_life) return;
  marked_at_ = now;
  marked_cpu_time_ = thread_cpu_time();
}

void Stopwatch::spend(std::optional<Duration> work, Duration wcet) {
  clock_->charge(work.value_or(wcet));
  if (!work || clock_->is_simulated()) return;
  for (WallTime now = lap_.start; now - lap_.start - lap_.lost_during < *work;) {
    const WallTime before = std::exchange(now, monotonic_now());
    if (now - before > least_gap) lap_.lost_during += now - before;
  }
}

Stopwatch::Lap Stopwatch::stop(Duration usual) {
  expected_ = lap_.end = clock_->now();
  if (closely_ && lap_.work() > usual + least_gap) {
    const Duration off_cpu = (lap_.end - marked_at_) - (thread_cpu_time() - marked_cpu_time_);
    lap_.lost_during = std::clamp(off_cpu, lap_.lost_during, lap_.end - lap_.start);
  }
  return lap_;
}

}  // namespace tactus::detail
