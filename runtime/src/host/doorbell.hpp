// Puts a thread to sleep until a time, or until another thread rings.
#pragma once

#include <atomic>
#include <cstdint>

#include "host/clock.hpp"

namespace tactus::detail {

/// Two lines of 64 bytes, because processors fetch them in pairs.
inline constexpr std::size_t cache_line = 128;

/// The sleeper arms the bell, looks once more for work, and only then sleeps. The ringer makes its
/// news visible, fences, and rings. So either the sleeper sees the news or the ringer sees it
/// armed.
class Doorbell {
 public:
  void arm();
  // Relaxed: a ringer that sees it late only rings for nothing.
  void disarm() { armed_.store(0, std::memory_order_relaxed); }
  /// False once it has been rung.
  [[nodiscard]] bool armed() const { return armed_ != 0; }

  /// Returns when rung or at `deadline`, and now and then for no reason.
  void sleep_until(WallTime deadline);

  /// Costs one load unless the bell is armed. Safe in a signal handler.
  void ring() noexcept {
    if (armed() && armed_.exchange(0) != 0) wake();
  }

 private:
  void wake() noexcept;

  std::atomic<std::uint32_t> armed_{0};
};

}  // namespace tactus::detail
