// How a worker asks a preemptible output to stop, or to leave its core for a while.
#pragma once

#include <atomic>
#include <cstdint>

#include "host/clock.hpp"

namespace tactus::detail {

/// A library cannot suspend a thread without a signal handler, so the output has to ask.
class Interruption {
 public:
  /// For a new computation. One that runs on the worker's own thread has nobody to ask it to stop,
  /// and so goes by the clock.
  void reset(WallTime stop_at = infinity) {
    stop_at_ = stop_at;
    state_ = 0;
  }

  void request_stop() {
    state_ |= stopping;
    state_.notify_all();
  }
  [[nodiscard]] bool is_stopping() const { return (state_ & stopping) != 0; }

  void suspend() { state_ |= suspended; }
  void resume() {
    if ((state_.fetch_and(~suspended) & suspended) != 0) state_.notify_all();
  }

  /// For any of the output's threads: sleeps while it is suspended, and returns whether it should
  /// stop.
  [[nodiscard]] bool poll() const {
    while (state_ == suspended) state_.wait(suspended);
    return is_stopping() || (!stop_at_.is_infinite() && monotonic_now() > stop_at_);
  }

 private:
  static constexpr std::uint32_t stopping = 1;
  static constexpr std::uint32_t suspended = 2;

  std::atomic<std::uint32_t> state_{0};
  WallTime stop_at_ = infinity;
};

}  // namespace tactus::detail
