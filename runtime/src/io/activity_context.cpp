// Lets work that waits do so in model time.
#include <condition_variable>
#include <mutex>
#include <tactus/activity.hpp>

#include "host/pace.hpp"

namespace tactus {

ActivityContext::ActivityContext(std::stop_token stop, std::optional<double> speed)
    : stop_{std::move(stop)}, speed_{speed}, began_{detail::monotonic_now()} {}

bool ActivityContext::wait_until(Duration elapsed) const {
  if (speed_) {
    const std::chrono::steady_clock::time_point end{
        detail::Pace{began_, {}, *speed_}.wall(elapsed).chrono()};
    std::mutex mutex;
    std::unique_lock lock{mutex};
    std::condition_variable_any{}.wait_until(lock, stop_, end, [] { return false; });
  }
  return !stop_requested();
}

}  // namespace tactus
