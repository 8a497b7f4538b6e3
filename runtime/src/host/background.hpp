// Threads that the library runs beside the application's.
#pragma once

#include <pthread.h>
#include <unistd.h>

#include <csignal>
#include <string>
#include <system_error>
#include <tactus/error.hpp>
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

/// Tells a child of fork() that the threads which its parent started are not there.
class ForkCheck {
 public:
  [[nodiscard]] bool has_forked() const { return getpid() != process_; }

 private:
  pid_t process_ = getpid();
};

/// Throws `Error` if the host refuses it, with what it was `for_what`.
template <class Body>
std::jthread start_thread(const std::string& for_what, Body body) {
  try {
    return std::jthread{std::move(body)};
  } catch (const std::system_error& error) {
    throw Error{"the host refused a thread for " + for_what + " (" + error.code().message() +
                "); ask for fewer threads, or raise the limit on processes (ulimit -u, pids.max) "
                "or on memory (ulimit -v)"};
  }
}

/// A thread that takes none of the signals that were meant for the application. Its own faults
/// still reach the application's handlers.
template <class Body>
std::jthread start_in_background(const std::string& for_what, Body body) {
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&blocked, fault);
  const SignalMask mask{blocked};
  return start_thread(for_what, std::move(body));
}

}  // namespace tactus::detail
