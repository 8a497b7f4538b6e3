// Watches over a run from the side: shows its progress, and stops it on Ctrl-C.
#pragma once

#include <csignal>
#include <functional>
#include <optional>
#include <thread>

namespace tactus::report {

/// For as long as it lives, SIGINT, SIGTERM and SIGHUP stop the run rather than the process. Make
/// it before the run, whose threads inherit its blocking of them. A second signal ends the process,
/// but SIGHUP never does from then on, since one hang-up can send several.
class Supervisor {
 public:
  /// `progress` gives the share of the run that is done, or nothing if that is not known.
  Supervisor(std::function<void()> stop, std::function<std::optional<double>()> progress);
  Supervisor(const Supervisor&) = delete;
  Supervisor(Supervisor&&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  Supervisor& operator=(Supervisor&&) = delete;
  ~Supervisor();

 private:
  void watch() const;

  std::function<void()> stop_;
  std::function<std::optional<double>()> progress_;
  sigset_t watched_{};
  sigset_t earlier_mask_{};
  std::thread thread_;
};

}  // namespace tactus::report
