// Waking from a sleep takes tens of microseconds, so short waits are spun away.
#include "host/wait_strategy.hpp"

#include <algorithm>
#include <thread>

namespace tactus::detail {
namespace {

using namespace std::chrono_literals;

constexpr Duration spin_time = 20us;
constexpr Duration yield_time = 300us;
constexpr std::uint64_t shared_yields = 16;
constexpr Duration least_margin = 10us;
constexpr Duration most_margin = 2ms;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

bool WaitStrategy::linger(WallTime due) {
  if (style_ == Style::sleep) return false;
  if (shares_core_) return style_ != Style::yield && monotonic_now() >= alarm_for(due);
  if (style_ == Style::spin) {
    relax();
    return true;
  }
  if (style_ == Style::yield) {
    if (polls_++ >= shared_yields || !due.is_infinite()) return false;
    std::this_thread::yield();
    return true;
  }

  const WallTime now = monotonic_now();
  if (polls_++ == 0) idle_since_ = now;
  if (now >= alarm_for(due) || now < idle_since_ + spin_time) {
    relax();
    return true;
  }
  // A yield may give away a whole time slice, which only a worker with nothing due can afford.
  if (!due.is_infinite() || now >= idle_since_ + yield_time) return false;
  std::this_thread::yield();
  return true;
}

// Steps of 1/8 up and 1/1024 down settle where fewer than 1 sleep in 100 overshoots the margin.
void WaitStrategy::overslept(Duration by) {
  margin_ = by > margin_ ? margin_ + margin_ / 8 : margin_ - margin_ / 1024;
  margin_ = std::clamp(margin_, least_margin, most_margin);
}

}  // namespace tactus::detail
