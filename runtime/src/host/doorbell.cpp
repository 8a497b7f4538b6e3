// A futex, because std::atomic::wait has no timeout and a condition variable needs a lock.
#include "host/doorbell.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

namespace tactus::detail {

void Doorbell::arm() {
  // Release: pairs with the load in `armed`, after which a ringer reads what the sleeper waits for.
  armed_.store(1, std::memory_order_release);
  // Pairs with the ringer's fence: the last look for work must not be read before this store.
  std::atomic_thread_fence(std::memory_order_seq_cst);
}

void Doorbell::sleep_until(WallTime deadline) {
  constexpr Duration second = std::chrono::seconds{1};
  const timespec when{.tv_sec = deadline / second, .tv_nsec = (deadline % second).count()};
  // Unlike FUTEX_WAIT, this form takes an absolute time on the monotonic clock.
  syscall(SYS_futex, &armed_, FUTEX_WAIT_BITSET_PRIVATE, 1,
          deadline.is_infinite() ? nullptr : &when, nullptr, FUTEX_BITSET_MATCH_ANY);
}

void Doorbell::wake() noexcept {
  const int saved = errno;
  syscall(SYS_futex, &armed_, FUTEX_WAKE_PRIVATE, 1);
  errno = saved;
}

}  // namespace tactus::detail
