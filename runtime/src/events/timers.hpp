// When each model of a simulator has its next internal event.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tactus/time.hpp>
#include <utility>

#include "events/indexed_heap.hpp"
#include "events/model_set.hpp"
#include "events/timing_wheel.hpp"

namespace tactus::detail {

/// Clocked models nearly all ask for the same instant, so the timers of one instant are a bitmap.
/// Others are on a wheel, or in a heap if that has moved past them. A cancelled timer leaves
/// nothing.
class Timers {
 public:
  explicit Timers(std::size_t models) : batch_{models}, heap_{models}, models_{models} {}

  [[nodiscard]] Time next() const {
    return std::min({batch_time_, wheel_.next(), heap_.least_or(infinity)});
  }

  /// For a model that has none, and a finite time.
  void set(std::uint32_t model, Time time) {
    if (time == batch_time_) {
      batch_.insert(model);
      ++batch_size_;
    } else {
      set_apart(model, time);
    }
  }

  /// The same for a time that has overflowed. It is never due.
  void set_beyond_time(std::uint32_t model) { heap_.set(model, infinity); }
  [[nodiscard]] bool empty() const { return next().is_infinite() && heap_.empty(); }

  /// For a model that has one.
  [[nodiscard]] Time time_of(std::uint32_t model) const {
    if (batch_size_ > 0 && batch_.contains(model)) return batch_time_;
    return has_wheel_ && wheel_.contains(model) ? wheel_.time_of(model) : heap_.key_of(model);
  }
  void cancel(std::uint32_t model);

  /// Fills `due`, which must be empty, with the models that are due at `next()`.
  void take(Time time, ModelSet& due) {
    if (batch_time_ == time) {
      std::swap(due, batch_);
      batch_time_ = infinity;
      batch_size_ = 0;
    }
    if (wheel_.next() == time) wheel_.take([&due](std::uint32_t model) { due.insert(model); });
    while (heap_.least_or(infinity) == time) due.insert(heap_.pop());
  }

  /// Some models that will be due soon, each once.
  [[nodiscard]] std::span<const std::uint32_t> take_near() { return wheel_.take_near(); }

 private:
  void set_apart(std::uint32_t model, Time time);
  void queue(std::uint32_t model, Time time);

  ModelSet batch_;
  Time batch_time_ = infinity;
  std::size_t batch_size_ = 0;
  Time last_set_apart_;
  IndexedHeap<Time> heap_;
  std::size_t models_;
  bool has_wheel_ = false;
  TimingWheel wheel_;
};

}  // namespace tactus::detail
