// The workers are not paused again until they have handled the last inputs, so a flood of inputs
// cannot starve them.
#include "engine/feeder.hpp"

#include <algorithm>
#include <array>

namespace tactus::detail {

Feeder::Feeder(std::span<const Feed> feeds, Control& control, std::uint32_t caller)
    : feeds_{feeds}, control_{&control}, caller_{caller} {
  for (const Feed& feed : feeds) feed.queue->ring_for(caller);
}

bool Feeder::has_waiting() const {
  return std::ranges::any_of(feeds_, [](const Feed& feed) { return feed.queue->waiting() > 0; });
}

void Feeder::feed(std::span<const std::unique_ptr<Worker>> workers, Time now) {
  if (!has_waiting()) return;
  fed_at_ = now;
  for (const auto& worker : workers) fed_at_ = std::max(fed_at_, worker->unreached());

  std::array<Arrival, arrival_batch> buffer;
  for (const Feed& feed : feeds_) {
    Worker& home = *workers[feed.home()];
    for (std::uint64_t left = feed.queue->waiting(); left > 0;) {
      const std::span taken =
          feed.queue->take(std::span{buffer}.first(std::min<std::size_t>(left, buffer.size())));
      if (taken.empty()) break;
      for (const Arrival& arrival : taken) {
        const Time time = arrival.time.value_or(fed_at_);
        for (const Target& target : feed.targets)
          workers[target.worker]->admit(arrival.cargo, {&target, 1}, Tag{std::max(time, fed_at_)});
        if (time < fed_at_) home.count_late(feed.targets.size());
      }
      home.count_outside_inputs(taken.size());
      left -= taken.size();
    }
  }
}

WallTime Feeder::watch() {
  if (!has_waiting()) return infinity;
  if (control_->least_reached() > fed_at_) control_->pause();
  return monotonic_now() + std::chrono::milliseconds{1};
}

bool Feeder::await() {
  const auto is_live = [](const Feed& feed) { return feed.queue->is_live(); };
  control_->sleep_while(caller_, infinity,
                        [&] { return !has_waiting() && std::ranges::any_of(feeds_, is_live); });
  return !control_->stopping() && has_waiting();
}

}  // namespace tactus::detail
