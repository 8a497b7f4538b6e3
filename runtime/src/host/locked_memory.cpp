// mlockall for what is there, and either MCL_FUTURE or mlock for what comes later.
#include "host/locked_memory.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace tactus::detail {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): pools do not know their run
thread_local MemoryLock* lock_of_thread = nullptr;

/// CAP_IPC_LOCK lifts the limit, but not from inside a user namespace, so this tries to pass it.
/// Pages that cannot be accessed take no memory.
bool can_lock_without_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0) return false;
  if (limit.rlim_cur == RLIM_INFINITY) return true;
  const std::size_t bytes = limit.rlim_cur + static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* const trial = mmap(nullptr, bytes, PROT_NONE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_LOCKED, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

}  // namespace

MemoryLock::Growth::Growth(MemoryLock& lock) { lock_of_thread = lock.is_locked_ ? &lock : nullptr; }

MemoryLock::Growth::~Growth() { lock_of_thread = nullptr; }

MemoryLock::~MemoryLock() {
  // Any call without MCL_FUTURE ends it.
  if (locks_future_) mlockall(MCL_CURRENT | MCL_ONFAULT);
}

void MemoryLock::lock() {
  is_locked_ = mlockall(MCL_CURRENT) == 0;
  if (!is_locked_) error_ = errno;
  // On fault, or each new thread's stack would be filled in whole.
  locks_future_ = is_locked_ && can_lock_without_limit() && mlockall(MCL_FUTURE | MCL_ONFAULT) == 0;
}

void MemoryLock::cover(const void* memory, std::size_t bytes) noexcept {
  MemoryLock* const lock = lock_of_thread;
  if (lock == nullptr || lock->error_ != 0) return;
  // Even under MCL_FUTURE, which another run may have ended.
  if (mlock(memory, bytes) != 0) lock->error_ = errno;
}

std::optional<std::string> MemoryLock::refusal() const {
  if (error_ == 0) return std::nullopt;
  return fmt::format("locking {} was refused ({}); it needs CAP_IPC_LOCK or a larger `ulimit -l`",
                     is_locked_ ? "the memory for more messages" : "memory",
                     std::generic_category().message(error_));
}

}  // namespace tactus::detail
