// What the handles of one inlet share with the runtime: a bounded, lock-free queue.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tactus/inlet.hpp>
#include <tactus/port.hpp>

#include "links/control.hpp"

namespace tactus::detail {

struct Arrival {
  AnyMessage message;
  WallTime stamp;
  std::optional<Time> time;
  std::uint64_t serial = 0;
};

class ArrivalQueue;

class InletQueue {
 public:
  InletQueue(std::shared_ptr<Control> control, const InputPort& port, const InletOptions& options);
  InletQueue(const InletQueue&) = delete;
  InletQueue(InletQueue&&) = delete;
  InletQueue& operator=(const InletQueue&) = delete;
  InletQueue& operator=(InletQueue&&) = delete;
  ~InletQueue();

  // For the senders.

  bool offer(Arrival arrival, bool waits);
  [[nodiscard]] bool is_full();
  /// The last handle has gone.
  void close();

  // For the runtime, one thread at a time.

  [[nodiscard]] const InputPort& port() const { return *port_; }
  [[nodiscard]] const InletOptions& options() const { return options_; }
  /// Whose bell an arrival rings.
  void ring_for(std::uint32_t signals) { signals_ = signals; }
  /// Refuses all further inputs.
  void abandon() { abandoned_ = true; }

  /// Fills the front of `arrivals` in the order of sending, and returns that part.
  [[nodiscard]] std::span<Arrival> take(std::span<Arrival> arrivals);
  /// When the first input was sent that the last `take` saw and left for another, or `infinity`.
  [[nodiscard]] WallTime held_since() const;
  /// The queue can look empty when it is not, so this goes by counts.
  [[nodiscard]] std::uint64_t waiting() const { return offered_ - taken_; }
  /// Whether anything can still be taken from it.
  [[nodiscard]] bool is_live() const { return !closed_ || waiting() > 0; }

 private:
  void ring();

  std::shared_ptr<Control> control_;
  const InputPort* port_;
  std::string path_;
  InletOptions options_;
  std::unique_ptr<ArrivalQueue> queue_;
  std::atomic<std::uint32_t> signals_{0};
  std::atomic<bool> closed_{false};
  std::atomic<bool> abandoned_{false};

  alignas(cache_line) std::atomic<std::uint64_t> offered_{0};
  /// The senders' copy of `taken_`, which spares them the taker's cache line until it matters.
  std::atomic<std::uint64_t> known_taken_{0};
  alignas(cache_line) std::atomic<std::uint64_t> taken_{0};
};

}  // namespace tactus::detail
