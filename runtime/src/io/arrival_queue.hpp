// Puts what many threads send to one inlet back in the order of sending.
//
// moodycamel keeps each thread's items in order, but not one thread's against another's. So each
// has a serial number, and one that comes out early is held until those before it have come out.
// A sender may lose its CPU between taking a number and enqueuing, and must not be waited for. So
// the taker also sweeps: it reads how many numbers have been given out, and then empties the queue.
// Any number below that which is still missing belongs to a send that had not returned, and which
// therefore came before none of the others.
#pragma once

#include <concurrentqueue.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "host/thread_sanitizer.hpp"
#include "io/inlet_queue.hpp"

namespace tactus::detail {

class ArrivalQueue {
 public:
  /// False if there was no memory for it.
  [[nodiscard]] bool push(Arrival arrival) {
    tsan_release(this);
    return queue_.enqueue(std::move(arrival));
  }

  /// Fills the front of `arrivals`, and returns how much. `taken` were taken before, of `offered`.
  [[nodiscard]] std::size_t take(std::span<Arrival> arrivals, std::uint64_t taken,
                                 const std::atomic<std::uint64_t>& offered) {
    std::size_t count = 0;
    if (held_.empty()) {
      const std::span fresh = dequeue(arrivals);
      while (count < fresh.size() && fresh[count].serial == taken + count) ++count;
      hold(fresh.subspan(count));
      if (count > 0 || fresh.empty()) return count;
    }
    for (int batches = 0; batches < most_batches && !has_next(taken); ++batches) {
      const std::uint64_t swept_to = sweep_ ? *sweep_ : sweep_.emplace(offered);
      const std::span fresh = dequeue(arrivals);
      hold(fresh);
      if (!fresh.empty()) continue;
      swept_ = swept_to;
      sweep_.reset();
    }
    for (; count < arrivals.size() && has_next(taken + count); held_.pop_back()) {
      std::ranges::pop_heap(held_, std::greater{}, &Arrival::serial);
      arrivals[count++] = std::move(held_.back());
    }
    return count;
  }

  /// When the first that it holds was sent, or `infinity`.
  [[nodiscard]] WallTime held_since() const {
    return held_.empty() ? infinity : held_.front().stamp;
  }

 private:
  /// A sweep of a flood is spread over many calls, so that none takes long.
  static constexpr int most_batches = 8;

  std::span<Arrival> dequeue(std::span<Arrival> into) {
    const std::size_t count = queue_.try_dequeue_bulk(taker_, into.begin(), into.size());
    if (count > 0) tsan_acquire(this);
    return into.first(count);
  }

  void hold(std::span<Arrival> early) {
    for (Arrival& arrival : early) {
      held_.push_back(std::move(arrival));
      std::ranges::push_heap(held_, std::greater{}, &Arrival::serial);
    }
  }

  [[nodiscard]] bool has_next(std::uint64_t taken) const {
    return !held_.empty() && (held_.front().serial == taken || held_.front().serial < swept_);
  }

  moodycamel::ConcurrentQueue<Arrival> queue_;
  /// It moves from producer to producer, so that few need be held.
  alignas(cache_line) moodycamel::ConsumerToken taker_{queue_};
  std::vector<Arrival> held_;
  std::optional<std::uint64_t> sweep_;  // Where the one in progress will reach.
  std::uint64_t swept_ = 0;
};

}  // namespace tactus::detail
