// The workers are not paused again until they have handled the last inputs, so a flood of inputs
// cannot starve them.
#include "drivers/paused_inputs.hpp"

#include <algorithm>
#include <array>

namespace tactus::detail {

PausedInputs::PausedInputs(std::span<const InletRoute> inlet_routes, Control& control,
                           std::uint32_t caller)
    : inlet_routes_{inlet_routes}, control_{&control}, caller_{caller} {
  for (const InletRoute& route : inlet_routes) route.queue->ring_for(caller);
}

bool PausedInputs::has_waiting() const {
  return std::ranges::any_of(inlet_routes_,
                             [](const InletRoute& route) { return route.queue->waiting() > 0; });
}

void PausedInputs::post(std::span<const std::unique_ptr<Worker>> workers, Time unreached) {
  if (!has_waiting()) return;
  posted_at_ = unreached;

  std::array<Arrival, arrival_batch> buffer;
  for (const InletRoute& route : inlet_routes_) {
    Worker& home = *workers[route.home()];
    for (std::uint64_t left = route.queue->waiting(); left > 0;) {
      const std::span taken =
          route.queue->take(std::span{buffer}.first(std::min<std::size_t>(left, buffer.size())));
      if (taken.empty() && route.queue->held_since().is_infinite()) break;
      for (const Arrival& arrival : taken) {
        const Time time = arrival.time.value_or(posted_at_);
        for (const InputTarget& target : route.targets)
          workers[target.worker]->admit(arrival.message, {&target, 1},
                                        Tag{std::max(time, posted_at_)});
        if (time < posted_at_) home.count_late(route.targets.size());
      }
      if (!route.is_forwarded) home.count_outside_inputs(taken.size());
      left -= taken.size();
    }
  }
}

WallTime PausedInputs::watch() {
  if (!has_waiting()) return infinity;
  if (control_->least_reached() > posted_at_) control_->pause();
  return monotonic_now() + std::chrono::milliseconds{1};
}

bool PausedInputs::await() {
  const auto is_live = [](const InletRoute& route) { return route.queue->is_live(); };
  control_->sleep_while(caller_, infinity, [&] {
    return !has_waiting() && std::ranges::any_of(inlet_routes_, is_live);
  });
  return !control_->stopping() && has_waiting();
}

}  // namespace tactus::detail
