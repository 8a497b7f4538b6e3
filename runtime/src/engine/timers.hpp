// When each model of a cohort has its next internal event.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tactus/time.hpp>
#include <vector>

#include "engine/model_set.hpp"

namespace tactus::detail {

/// Clocked models nearly all ask for the same instant, so the timers of one instant are a bitmap
/// that is set and taken without a comparison. All others are in a heap. A cancelled timer leaves
/// nothing.
class Timers {
 public:
  explicit Timers(std::size_t models);

  [[nodiscard]] Time next() const {
    return heap_.empty() ? batch_time_ : std::min(batch_time_, heap_.front().time);
  }

  /// Replaces the model's timer. The time of `infinity` only cancels it.
  void set(std::uint32_t model, Time time) {
    if (places_[model] != unset) cancel(model);
    if (time.is_infinite()) return;
    if (time > batch_time_) {
      push({time, model});
      return;
    }
    if (time < batch_time_) restart_batch(time);
    batch_.insert(model);
    ++batch_size_;
    places_[model] = in_batch;
  }

  /// Moves the models that are due at `time`, which must not be after `next()`, to `due`.
  void take(Time time, ModelSet& due);

 private:
  struct Entry {
    Time time;
    std::uint32_t model;
  };

  static constexpr std::uint32_t unset = UINT32_MAX;
  static constexpr std::uint32_t in_batch = unset - 1;

  void cancel(std::uint32_t model);
  void restart_batch(Time time);
  void push(Entry entry);
  void remove(std::size_t place);
  void sift_up(std::size_t place, Entry entry);
  void put(std::size_t place, Entry entry);

  std::vector<std::uint32_t> places_;  // By model: its index in the heap, `in_batch` or `unset`.
  ModelSet batch_;
  Time batch_time_ = infinity;
  std::size_t batch_size_ = 0;
  std::vector<Entry> heap_;
};

}  // namespace tactus::detail
