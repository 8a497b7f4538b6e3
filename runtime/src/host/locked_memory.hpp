// Keeps a real-time run's memory in RAM, with what it allocates while it runs.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <string>

namespace tactus::detail {

/// Lasts for one run. What it has locked stays locked afterwards.
class MemoryLock {
 public:
  /// While it lives, `cover` acts for the calling thread, if the lock had been granted.
  class Growth {
   public:
    explicit Growth(MemoryLock& lock);
    Growth(const Growth&) = delete;
    Growth(Growth&&) = delete;
    Growth& operator=(const Growth&) = delete;
    Growth& operator=(Growth&&) = delete;
    ~Growth();
  };

  MemoryLock() = default;
  MemoryLock(const MemoryLock&) = delete;
  MemoryLock(MemoryLock&&) = delete;
  MemoryLock& operator=(const MemoryLock&) = delete;
  MemoryLock& operator=(MemoryLock&&) = delete;
  ~MemoryLock();

  /// Locks what the process has mapped. If no limit applies, the kernel also locks all that is
  /// mapped until the run ends. Under a limit that would make the application's allocations fail,
  /// so then only what is passed to `cover` is added.
  void lock();

  /// For a pool that has grown.
  static void cover(const void* memory, std::size_t bytes) noexcept;

  /// The cause, if anything could not be locked.
  [[nodiscard]] std::optional<std::string> refusal() const;

 private:
  bool is_locked_ = false;
  bool locks_future_ = false;
  std::atomic<int> error_ = 0;
};

}  // namespace tactus::detail
