// The batch goes to the earliest instant that has been asked for twice in a row.
#include "events/timers.hpp"

namespace tactus::detail {

void Timers::cancel(std::uint32_t model) {
  if (batch_size_ > 0 && batch_.contains(model)) {
    batch_.erase(model);
    if (--batch_size_ == 0) batch_time_ = infinity;
  } else if (has_wheel_ && wheel_.contains(model)) {
    wheel_.erase(model);
  } else {
    heap_.erase(model);
  }
}

void Timers::set_apart(std::uint32_t model, Time time) {
  if (std::exchange(last_set_apart_, time) != time || time > batch_time_) {
    queue(model, time);
    return;
  }
  batch_.drain([this](std::uint32_t evicted) { queue(evicted, batch_time_); });
  batch_.insert(model);
  batch_time_ = time;
  batch_size_ = 1;
}

inline void Timers::queue(std::uint32_t model, Time time) {
  // Some large models never set a timer.
  if (!std::exchange(has_wheel_, true)) wheel_.resize(models_);
  if (wheel_.accepts(time)) {
    wheel_.insert(model, time);
  } else {
    heap_.set(model, time);
  }
}

}  // namespace tactus::detail
