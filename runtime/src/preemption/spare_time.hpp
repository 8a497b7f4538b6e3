// How much of a core has been left for optional preemptible work, and so is likely to be.
//
// The other work is taken to fill at most `share * span + burst` of any span, both as measured.
// Nothing mandatory depends on this: it only keeps jobs from being started that would be stopped
// half done.
#pragma once

#include <algorithm>
#include <chrono>

#include "host/clock.hpp"

namespace tactus::detail {

class SpareTime {
 public:
  /// From `now` on the core is free, or is not.
  void note(WallTime now, bool is_free) {
    if (is_free == is_free_) return;
    update(now);
    is_free_ = is_free;
  }
  /// The time until the next note does not count.
  void pause() { since_ = infinity; }

  /// For the estimates that follow. No other work comes for the next `quiet`.
  void look_from(WallTime now, Duration quiet) {
    update(now);
    quiet_ = nanoseconds(quiet);
  }
  /// Of the next `span`: what it can count on, what it gets on average, and what it can hope for.
  [[nodiscard]] double least(Duration span) const {
    const double ns = nanoseconds(span);
    const double rate = (1 - share()) * caution;
    const double quiet = std::min(quiet_, ns);
    return std::max(
        {quiet, quiet + (rate * (ns - quiet)) - burst_, (rate * ns) - (burst_ - backlog_)});
  }
  [[nodiscard]] double mean(Duration span) const {
    return std::max(least(span), (1 - share()) * nanoseconds(span));
  }
  [[nodiscard]] double most(Duration span) const {
    return std::min(nanoseconds(span), mean(span) + burst_);
  }

  [[nodiscard]] static double nanoseconds(Duration span) {
    return static_cast<double>(span.count());
  }

 private:
  /// What is this much older counts half.
  static constexpr double half_life = 1e9;
  /// A backlog that drained at just the mean rate would wander without bound.
  static constexpr double caution = 0.95;

  [[nodiscard]] double share() const { return total_ > 0 ? taken_ / total_ : 0; }

  void update(WallTime now) {
    const WallTime since = std::exchange(since_, now);
    if (now <= since) return;
    const double span = nanoseconds(now - since);
    total_ += span;
    if (!is_free_) taken_ += span;
    const double rate = (1 - share()) * caution;
    backlog_ = std::max(0.0, backlog_ + (span * (is_free_ ? rate - 1 : rate)));
    burst_ = std::max(burst_, backlog_);
    if (total_ < 2 * half_life) return;
    total_ /= 2;
    taken_ /= 2;
    burst_ = std::max(burst_ / 2, backlog_);
  }

  WallTime since_ = infinity;
  bool is_free_ = false;
  // In nanoseconds.
  double total_ = 0;
  double taken_ = 0;
  double backlog_ = 0;  // How far the other work is ahead of its share.
  double burst_ = 0;
  double quiet_ = 0;
};

}  // namespace tactus::detail
