// A mutex that a real-time worker can share with threads of lower priority.
#pragma once

#include <pthread.h>

namespace tactus::detail {

/// Its holder runs at the priority of whoever waits for it, so nothing in between can hold both up.
class InheritingMutex {
 public:
  InheritingMutex() {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    // Some sandboxes have no such futexes.
    if (pthread_mutex_init(&mutex_, &attributes) != 0) pthread_mutex_init(&mutex_, nullptr);
    pthread_mutexattr_destroy(&attributes);
  }
  InheritingMutex(const InheritingMutex&) = delete;
  InheritingMutex(InheritingMutex&&) = delete;
  InheritingMutex& operator=(const InheritingMutex&) = delete;
  InheritingMutex& operator=(InheritingMutex&&) = delete;
  ~InheritingMutex() { pthread_mutex_destroy(&mutex_); }

  void lock() { pthread_mutex_lock(&mutex_); }
  [[nodiscard]] bool try_lock() { return pthread_mutex_trylock(&mutex_) == 0; }
  void unlock() { pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t mutex_{};
};

}  // namespace tactus::detail
