// Decides whether an idle worker should spin, yield or sleep.
#pragma once

#include <algorithm>
#include <cstdint>

#include "host/clock.hpp"

namespace tactus::detail {

class WaitStrategy {
 public:
  enum class Style : std::uint8_t {
    sleep,   ///< Sleeps at once.
    yield,   ///< Offers its CPU to the workers that share it a few times, then sleeps.
    hybrid,  ///< Spins just after work and just before more is due, and sleeps between.
    spin,
  };

  explicit WaitStrategy(Style style) : style_{style} {}

  /// While a preemptible computation needs the core, it spins only just before work is due.
  void set_shares_core(bool value) { shares_core_ = value; }

  /// Something has happened, so more is likely to follow soon.
  void renew() { polls_ = 0; }

  /// Passes a moment and returns true if the worker should look for work again rather than sleep.
  bool linger(WallTime due);

  /// When to wake for work that is due at `due`.
  [[nodiscard]] WallTime alarm_for(WallTime due) const {
    if (style_ == Style::sleep || style_ == Style::yield) return due;
    // A core that is busy is not in a sleep state, and wakes the worker quickly.
    return due -
           (shares_core_ ? std::min<Duration>(margin_, std::chrono::microseconds{30}) : margin_);
  }

  /// Learns from how far past its alarm a sleep went.
  void overslept(Duration by);

 private:
  Style style_;
  bool shares_core_ = false;
  std::uint64_t polls_ = 0;
  WallTime idle_since_;
  Duration margin_ = std::chrono::microseconds{200};
};

}  // namespace tactus::detail
