// The way into a running model, for any thread of the application.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <tactus/detail/any_message.hpp>
#include <tactus/time.hpp>
#include <utility>

namespace tactus {

class Runtime;

namespace detail {
class InletQueue;
bool offer(InletQueue* queue, AnyMessage message, std::optional<Time> time, bool waits);
bool is_full(InletQueue* queue);
}  // namespace detail

/// For `Runtime::inlet`.
struct InletOptions {
  /// How many inputs may wait to be taken. Each sending thread can overshoot it by one.
  std::size_t capacity = std::size_t{1} << 20U;
  /// Makes the receiver's transitions sit out the confluent window, so that the inputs which join
  /// an instant also share its bag.
  bool gather = false;
};

/// Made by `Runtime::inlet`. Any number of threads may send on one handle or on copies of it, and
/// the inputs keep the order of sending. While a copy is open, a run with no end waits for more.
/// It may outlive its runtime.
template <class T>
class Inlet {
 public:
  /// A closed one.
  Inlet() = default;

  /// The value arrives now. Takes no lock, but waits while the inlet is full and a run is emptying
  /// it, and throws `Error` if none can. False if the handle is closed or the runtime is gone.
  bool send(T value) const {  // NOLINT(*-nodiscard): most senders know that their runtime lives
    return detail::offer(queue_.get(), detail::pack(std::move(value)), std::nullopt, true);
  }

  /// The same, but false at once if the inlet is full.
  [[nodiscard]] bool try_send(T value) const {
    return detail::offer(queue_.get(), detail::pack(std::move(value)), std::nullopt, false);
  }

  /// The value arrives at `time` and never before. If that has passed it arrives now, as late.
  bool send_at(Time time, T value) const {  // NOLINT(*-nodiscard)
    return detail::offer(queue_.get(), detail::pack(std::move(value)), time, true);
  }

  [[nodiscard]] bool full() const { return detail::is_full(queue_.get()); }

  /// Closes this copy, as destroying it does. What it sent still arrives.
  void close() { queue_.reset(); }

 private:
  friend class Runtime;

  explicit Inlet(std::shared_ptr<detail::InletQueue> queue) : queue_{std::move(queue)} {}

  std::shared_ptr<detail::InletQueue> queue_;
};

}  // namespace tactus
