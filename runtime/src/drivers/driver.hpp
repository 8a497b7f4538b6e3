// What gives the parties of a runtime their turns: pinned threads, the calling thread or simulated
// cores.
#pragma once

#include <functional>
#include <span>
#include <tactus/report.hpp>

#include "worker/party.hpp"

namespace tactus::detail {

/// The calling thread's work beside the observers. Returns when it must be called again at the
/// latest.
using CallerWork = std::function<WallTime()>;

class Driver {
 public:
  Driver() = default;
  Driver(const Driver&) = delete;
  Driver(Driver&&) = delete;
  Driver& operator=(const Driver&) = delete;
  Driver& operator=(Driver&&) = delete;
  virtual ~Driver() = default;

  /// Returns when none has more to do in this run. The observers are the last party.
  virtual void drive(std::span<Party* const> parties, const CallerWork& caller_work) = 0;
  /// No more calls of `drive` follow in this run.
  virtual void end_run() {}
  /// Whether the workers have their turns on other threads than the caller's.
  [[nodiscard]] virtual bool has_threads() const { return false; }
  virtual void add_to(Report& /*report*/) const {}
};

}  // namespace tactus::detail
