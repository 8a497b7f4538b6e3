// Each sending thread is an implicit producer of a moodycamel queue, which keeps its items in
// order.
#include "io/inlet_queue.hpp"

#include <concurrentqueue.h>
#include <fmt/format.h>

#include <new>
#include <tactus/error.hpp>
#include <thread>

#include "host/thread_sanitizer.hpp"

namespace tactus::detail {

struct InletQueue::Queue {
  moodycamel::ConcurrentQueue<Arrival> arrivals;
  /// It moves from producer to producer, so that a busy one cannot starve the others.
  alignas(cache_line) moodycamel::ConsumerToken taker{arrivals};
};

InletQueue::InletQueue(std::shared_ptr<Control> control, const InputPort& port,
                       const InletOptions& options)
    : control_{std::move(control)},
      port_{&port},
      path_{port.path()},
      options_{options},
      queue_{std::make_unique<Queue>()} {}

InletQueue::~InletQueue() = default;

bool InletQueue::offer(Arrival arrival, bool waits) {
  while (!abandoned_ && is_full()) {
    if (!waits) return false;
    if (!control_->can_be_awaited() && is_full()) {
      throw Error{
          fmt::format("{}: {} inputs are waiting, which is InletOptions::capacity, and no "
                      "run can take them",
                      path_, options_.capacity)};
    }
    std::this_thread::sleep_for(std::chrono::microseconds{50});
  }
  if (abandoned_) return false;

  ++offered_;
  arrival.stamp = monotonic_now();
  tsan_release(this);
  if (!queue_->arrivals.enqueue(std::move(arrival))) {
    --offered_;
    throw std::bad_alloc{};
  }
  ring();
  return true;
}

bool InletQueue::is_full() {
  const auto is_full_after = [this](std::uint64_t taken) {
    return offered_ - taken >= options_.capacity;
  };
  return is_full_after(known_taken_) && is_full_after(known_taken_ = taken_.load());
}

void InletQueue::close() {
  closed_ = true;
  ring();
}

void InletQueue::ring() {
  // Pairs with the fence in `Doorbell::arm`.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  control_->signals(signals_).bell.ring();
}

std::span<Arrival> InletQueue::take(std::span<Arrival> arrivals) {
  const std::size_t count =
      queue_->arrivals.try_dequeue_bulk(queue_->taker, arrivals.begin(), arrivals.size());
  if (count == 0) return {};
  tsan_acquire(this);
  // Relaxed and release: only the taker writes it, and `is_full` needs nothing that came before.
  taken_.store(taken_.load(std::memory_order_relaxed) + count, std::memory_order_release);
  return arrivals.first(count);
}

bool is_full(InletQueue* queue) { return queue != nullptr && queue->is_full(); }

bool offer(InletQueue* queue, AnyMessage message, std::optional<Time> time, bool waits) {
  if (time && (*time < Time{} || time->is_infinite()))
    throw Error{"an input's time must be finite and from 0s on, but is " + to_string(*time)};
  return queue != nullptr && queue->offer({std::move(message), {}, time}, waits);
}

}  // namespace tactus::detail
