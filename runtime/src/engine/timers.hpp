// When each model of a cohort has its next internal event.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tactus/time.hpp>

#include "engine/indexed_heap.hpp"
#include "engine/model_set.hpp"

namespace tactus::detail {

/// Clocked models nearly all ask for the same instant, so the timers of one instant are a bitmap
/// that is set and taken without a comparison. All others are in a heap. A cancelled timer leaves
/// nothing.
class Timers {
 public:
  explicit Timers(std::size_t models) : batch_{models}, heap_{models} {}

  [[nodiscard]] Time next() const { return std::min(batch_time_, heap_.least_or(infinity)); }

  /// Replaces the model's timer. The time of `infinity` only cancels it.
  void set(std::uint32_t model, Time time) {
    if (heap_.contains(model) || batch_.contains(model)) cancel(model);
    if (time == batch_time_ && !time.is_infinite()) {
      batch_.insert(model);
      ++batch_size_;
    } else if (!time.is_infinite()) {
      set_apart(model, time);
    }
  }

  /// Moves the models that are due at `time`, which must not be after `next()`, to `due`.
  void take(Time time, ModelSet& due);

 private:
  void cancel(std::uint32_t model);
  void set_apart(std::uint32_t model, Time time);

  ModelSet batch_;
  Time batch_time_ = infinity;
  std::size_t batch_size_ = 0;
  IndexedHeap<Time> heap_;
};

}  // namespace tactus::detail
