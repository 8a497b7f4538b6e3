// The signals are taken with sigtimedwait, so no handler and no global is needed.
#include "command/supervisor.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <tactus/output_file.hpp>

#include "command/exit.hpp"

namespace tactus::report {
namespace {

/// Tells the watching thread that the run is over. By default this signal is ignored.
constexpr int dismissal = SIGURG;
constexpr timespec refresh{.tv_sec = 0, .tv_nsec = 200'000'000};
constexpr std::size_t bar_width = 40;

void draw(std::optional<double> done, std::chrono::duration<double> elapsed) {
  std::string line = "running";
  if (done) {
    const double share = std::clamp(*done, 0.0, 1.0);
    const std::string bar(static_cast<std::size_t>(share * bar_width), '#');
    line = fmt::format("[{:<{}}] {:3.0f}%", bar, bar_width, 100 * share);
  }
  std::cerr << fmt::format("\r{} {:.1f} s", line, elapsed.count());
}

}  // namespace

Supervisor::Supervisor(std::function<void()> stop, std::function<std::optional<double>()> progress)
    : stop_{std::move(stop)}, progress_{std::move(progress)} {
  sigemptyset(&watched_);
  for (const int signal : {SIGINT, SIGTERM, dismissal}) sigaddset(&watched_, signal);
  // Under nohup it is ignored, and blocking it would let it through.
  struct sigaction hang_up{};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&watched_, SIGHUP);  // NOLINT(*-union-access)
  pthread_sigmask(SIG_BLOCK, &watched_, &earlier_mask_);
  sigaddset(&earlier_mask_, SIGHUP);
  thread_ = std::thread{[this] { watch(); }};
}

Supervisor::~Supervisor() {
  pthread_kill(thread_.native_handle(), dismissal);
  thread_.join();
  pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

void Supervisor::watch() const {
  using Clock = std::chrono::steady_clock;
  const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const Clock::time_point began = Clock::now();
  std::optional<Clock::time_point> interrupted;
  for (;;) {
    // Without a terminal this thread never wakes, so it takes nothing from a real-time worker.
    const int signal =
        on_terminal ? sigtimedwait(&watched_, nullptr, &refresh) : sigwaitinfo(&watched_, nullptr);
    if (signal == dismissal) break;
    if (signal < 0) {
      if (on_terminal) draw(progress_(), Clock::now() - began);
    } else if (!interrupted) {
      interrupted = Clock::now();
      stop_();
    } else if (signal != SIGHUP && Clock::now() - *interrupted > std::chrono::milliseconds{200}) {
      // One sent to both the process and its group, as `timeout` does, is not a second one.
      OutputFile::remove_drafts();
      std::_Exit(static_cast<int>(Exit::interrupted));
    }
  }
  if (on_terminal) std::cerr << "\r\x1b[K";
}

}  // namespace tactus::report
