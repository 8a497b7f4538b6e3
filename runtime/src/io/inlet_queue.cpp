// The senders count what they offer and the taker what it takes, and the two tell how full it is.
#include "io/inlet_queue.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <tactus/error.hpp>
#include <thread>

#include "io/arrival_queue.hpp"

namespace tactus::detail {

InletQueue::InletQueue(std::shared_ptr<Control> control, const InputPort& port,
                       const InletOptions& options)
    : control_{std::move(control)},
      port_{&port},
      path_{port.path()},
      options_{options},
      queue_{std::make_unique<ArrivalQueue>()} {}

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

  arrival.serial = offered_++;
  arrival.stamp = monotonic_now();
  push(std::move(arrival));
  return true;
}

void InletQueue::deliver(Arrival arrival) {
  arrival.serial = offered_++;
  push(std::move(arrival));
}

void InletQueue::push(Arrival arrival) {
  if (!queue_->push(std::move(arrival))) {
    --offered_;
    throw std::bad_alloc{};
  }
  ring();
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
  if (forwarder_ != nullptr)
    arrivals = arrivals.first(std::min(arrivals.size(), forwarder_->room()));
  if (arrivals.empty()) return {};
  arrivals = arrivals.first(queue_->take(arrivals, taken_, offered_));
  // Relaxed and release: only the taker writes it, and `is_full` needs nothing that came before.
  if (!arrivals.empty())
    taken_.store(taken_.load(std::memory_order_relaxed) + arrivals.size(),
                 std::memory_order_release);
  if (forwarder_ == nullptr) return arrivals;

  const bool is_last = closed_ && waiting() == 0 && owes_last_.exchange(false);
  if (is_last || !arrivals.empty()) forwarder_->pass_on(arrivals, is_last);
  return arrivals;
}

WallTime InletQueue::held_since() const {
  return forwarder_ != nullptr && forwarder_->room() == 0 ? infinity : queue_->held_since();
}

bool is_full(InletQueue* queue) { return queue != nullptr && queue->is_full(); }

bool offer(InletQueue* queue, AnyMessage message, std::optional<Time> time, bool waits) {
  if (time && (*time < Time{} || time->is_infinite()))
    throw Error{"an input's time must be finite and from 0s on, but is " + to_string(*time)};
  return queue != nullptr && queue->offer({std::move(message), {}, time}, waits);
}

}  // namespace tactus::detail
