// The batch is always the earliest instant that has been asked for since it was last empty.
#include "engine/timers.hpp"

namespace tactus::detail {

void Timers::take(Time time, ModelSet& due) {
  if (batch_time_ == time) {
    due.absorb(batch_);
    batch_time_ = infinity;
    batch_size_ = 0;
  }
  while (heap_.least_or(infinity) == time) due.insert(heap_.pop());
}

void Timers::cancel(std::uint32_t model) {
  heap_.erase(model);
  if (!batch_.contains(model)) return;
  batch_.erase(model);
  if (--batch_size_ == 0) batch_time_ = infinity;
}

void Timers::set_apart(std::uint32_t model, Time time) {
  if (time > batch_time_) {
    heap_.set(model, time);
    return;
  }
  batch_.drain([this](std::uint32_t evicted) { heap_.set(evicted, batch_time_); });
  batch_.insert(model);
  batch_time_ = time;
  batch_size_ = 1;
}

}  // namespace tactus::detail
