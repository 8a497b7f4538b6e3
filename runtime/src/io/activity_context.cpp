// Lets work that waits do so in model time.

#include <tactus/activity.hpp>

#include "host/pace.hpp"

namespace tactus {

ActivityContext::ActivityContext(std::stop_token stop, std::optional<double> speed)
    : stop_{std::move(stop)}, speed_{speed}, began_{detail::monotonic_now()} {}

std::chrono::steady_clock::time_point ActivityContext::moment_of(Duration elapsed) const {
  return std::chrono::steady_clock::time_point{
      detail::Pace{began_, {}, speed_.value_or(1)}.wall(elapsed).chrono()};
}

}  // namespace tactus
