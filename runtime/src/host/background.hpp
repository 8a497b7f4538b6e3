// Threads that the library runs beside the application's.
#pragma once

#include <pthread.h>

#include <csignal>
#include <thread>
#include <utility>

namespace tactus::detail {

/// Holds signals back from the calling thread, and from those that it starts meanwhile.
class SignalMask {
 public:
  explicit SignalMask(const sigset_t& blocked) { pthread_sigmask(SIG_BLOCK, &blocked, &earlier_); }
  SignalMask(const SignalMask&) = delete;
  SignalMask(SignalMask&&) = delete;
  SignalMask& operator=(const SignalMask&) = delete;
  SignalMask& operator=(SignalMask&&) = delete;
  ~SignalMask() { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }

 private:
  sigset_t earlier_{};
};

/// A thread that takes none of the signals that were meant for the application. Its own faults
/// still reach the application's handlers.
template <class Body>
std::jthread start_in_background(Body body) {
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&blocked, fault);
  const SignalMask mask{blocked};
  return std::jthread{std::move(body)};
}

}  // namespace tactus::detail
