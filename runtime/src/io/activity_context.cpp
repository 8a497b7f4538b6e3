// Lets work that waits do so in model time. Nothing wakes it when a run begins: it sleeps for as
// long as the rest would take if the run went on at once, and then looks again.
#include <tactus/activity.hpp>

#include "io/model_clock.hpp"

namespace tactus {

ActivityContext::ActivityContext(std::stop_token stop, std::optional<double> speed)
    : stop_{std::move(stop)}, speed_{speed}, began_{detail::monotonic_now()} {}

ActivityContext::ActivityContext(std::stop_token stop, double speed,
                                 const detail::ModelClock& clock)
    : stop_{std::move(stop)}, speed_{speed}, clock_{&clock}, began_{clock.now()} {}

std::optional<std::chrono::steady_clock::time_point> ActivityContext::next_look(
    Duration elapsed) const {
  if (!speed_) return std::nullopt;
  const detail::WallTime now = detail::monotonic_now();
  detail::WallTime due = detail::Pace{began_, {}, *speed_}.wall(elapsed);
  if (clock_ != nullptr) {
    constexpr Duration least_nap = std::chrono::milliseconds{1};
    due = detail::Pace{now, clock_->now(), *speed_}.wall(began_ + elapsed);
    if (clock_->stops_before(began_ + elapsed)) due = std::max(due, now + least_nap);
  }
  if (due <= now) return std::nullopt;
  return std::chrono::steady_clock::time_point{due.chrono()};
}

}  // namespace tactus
