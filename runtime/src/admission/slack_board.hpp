// Where one worker publishes its slack, and the others reserve parts of it. Nobody takes a lock.
//
// The slack is the largest burst of urgent work that can join any of the worker's busy periods
// without a mandatory miss. A reservation counts against it until the busy period that its work
// joined has ended.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "admission/terms.hpp"
#include "host/doorbell.hpp"

namespace tactus::detail {

/// A bound on one model's mandatory work: at most `burst + utilisation * (t - deadline)` must be
/// done within any span t of at least `deadline`, and none within a shorter one.
struct Demand {
  Duration burst;
  Duration deadline = infinity;
  double utilisation = 0;

  /// Widens it to cover a model's states from `terms` on. Returns whether it changed.
  bool cover(Terms terms, double speed);
};

class alignas(cache_line) SlackBoard {
 public:
  // For its own worker.

  void publish(std::vector<Demand> demands, const Rules& rules);
  /// No mandatory work is waiting at `now`, and the worker turns to optional work of this cost.
  void start_optional(WallTime now, Duration cost);
  void start_mandatory(WallTime now);
  void go_idle();
  /// What has been reserved and may not have been done.
  struct Debt {
    Duration owed;
    /// The most work beyond the mandatory that lets all of it meet its own deadlines.
    Duration limit = infinity;
  };
  [[nodiscard]] Debt debt(WallTime now) const;

  // For the others.

  /// Reserves `cost` for work that comes at `arrival` and must end by `deadline`, if there is room.
  [[nodiscard]] std::optional<std::size_t> reserve(WallTime now, WallTime arrival, Duration cost,
                                                   WallTime deadline);
  void cancel(std::size_t reservation) {
    reservations_[reservation].arrival = Duration::from_ns(-1);
  }

 private:
  struct Reservation {
    std::atomic<WallTime> arrival{Duration::from_ns(-1)};
    std::atomic<Duration> cost{Duration{}};
    std::atomic<Duration> limit{infinity};
  };

  std::atomic<Duration> slack_{infinity};
  std::atomic<Duration> burst_{Duration{}};
  std::atomic<double> utilisation_{0};
  std::atomic<WallTime> busy_since_{infinity};
  std::atomic<Duration> lent_{Duration{}};  // To its own optional work, in this busy period.
  std::atomic<bool> ever_reserved_{false};
  std::array<Reservation, 32> reservations_;
};

}  // namespace tactus::detail
