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
  unsigned rank = 0;  // That it was forwarded from, if it was.
};

/// Is told of what is taken from an inlet in a cluster, by the thread that takes it.
class InletForwarder {
 public:
  InletForwarder() = default;
  InletForwarder(const InletForwarder&) = delete;
  InletForwarder(InletForwarder&&) = delete;
  InletForwarder& operator=(const InletForwarder&) = delete;
  InletForwarder& operator=(InletForwarder&&) = delete;
  virtual ~InletForwarder() = default;

  /// How many more may be taken now.
  [[nodiscard]] virtual std::size_t room() const = 0;
  /// After the `last`, no more will come.
  virtual void pass_on(std::span<const Arrival> arrivals, bool last) = 0;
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
  /// Before the first `take`. If it `awaits_last`, the inlet is live until it has been told that.
  void forward_to(InletForwarder& forwarder, bool awaits_last) {
    forwarder_ = &forwarder;
    owes_last_ = awaits_last;
  }
  /// Adds what another rank was sent, with its own stamp, however full this is.
  void deliver(Arrival arrival);
  void ring();
  /// Refuses all further inputs.
  void abandon() { abandoned_ = true; }

  /// Fills the front of `arrivals` in the order of sending, and returns that part.
  [[nodiscard]] std::span<Arrival> take(std::span<Arrival> arrivals);
  /// When the first input was sent that the last `take` saw and left for another, or `infinity`.
  [[nodiscard]] WallTime held_since() const;
  /// The queue can look empty when it is not, so this goes by counts.
  [[nodiscard]] std::uint64_t waiting() const { return offered_ - taken_; }
  /// Whether anything can still be taken from it.
  [[nodiscard]] bool is_live() const { return !closed_ || waiting() > 0 || owes_last_; }

 private:
  void push(Arrival arrival);

  std::shared_ptr<Control> control_;
  const InputPort* port_;
  std::string path_;
  InletOptions options_;
  std::unique_ptr<ArrivalQueue> queue_;
  InletForwarder* forwarder_ = nullptr;
  std::atomic<bool> owes_last_{false};
  std::atomic<std::uint32_t> signals_{0};
  std::atomic<bool> closed_{false};
  std::atomic<bool> abandoned_{false};

  alignas(cache_line) std::atomic<std::uint64_t> offered_{0};
  /// The senders' copy of `taken_`, which spares them the taker's cache line until it matters.
  std::atomic<std::uint64_t> known_taken_{0};
  alignas(cache_line) std::atomic<std::uint64_t> taken_{0};
};

}  // namespace tactus::detail
