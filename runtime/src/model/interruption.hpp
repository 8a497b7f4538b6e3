// How a worker asks a preemptible output to stop, or to leave its core for a while.
#pragma once

#include <atomic>

#include "host/doorbell.hpp"

namespace tactus::detail {

/// A library cannot suspend a thread without a signal handler, so the output has to ask.
class Interruption {
 public:
  void request_stop() {
    is_stopping_ = true;
    bell_.ring();
  }
  [[nodiscard]] bool is_stopping() const { return is_stopping_; }

  void set_suspended(bool value) {
    is_suspended_ = value;
    if (!value) bell_.ring();
  }

  /// For the output's thread: sleeps while it is suspended, and returns whether it should stop.
  [[nodiscard]] bool poll() {
    while (must_wait()) {
      bell_.arm();
      if (must_wait()) bell_.sleep_until(infinity);
      bell_.disarm();
    }
    return is_stopping_;
  }

 private:
  [[nodiscard]] bool must_wait() const { return is_suspended_ && !is_stopping_; }

  std::atomic<bool> is_stopping_{false};
  std::atomic<bool> is_suspended_{false};
  Doorbell bell_;
};

}  // namespace tactus::detail
