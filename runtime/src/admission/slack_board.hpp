// Where one worker publishes its slack, and the others reserve parts of it. Nobody takes a lock.
//
// The slack is the largest burst of urgent work that can join any of the worker's busy periods
// without a mandatory miss. A reservation counts against it until the busy period that its work
// joined has ended.
//
// That bound is for mandatory work that only its own timers release, and that no other worker waits
// for. A worker that is part of a pipeline has none, and offers only the idle time that it
// foresees.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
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

  void publish(std::vector<Demand> demands, const Rules& rules, bool is_in_pipeline);
  /// For a worker in a pipeline, when it turns to optional work or to none.
  [[nodiscard]] bool offers_idle_time() const { return is_in_pipeline_; }
  void offer_idle_time(WallTime until) { quiet_until_ = until; }
  /// No mandatory work is waiting at `now`, and the worker turns to optional work of this cost.
  void start_optional(WallTime now, Duration cost);
  void start_mandatory(WallTime now);
  void go_idle();
  /// What has been reserved and may not have been done.
  struct Debt {
    Duration owed;
    /// The most work beyond the mandatory that lets all of it meet its own deadlines.
    Duration limit = infinity;
    /// When the last of it comes.
    WallTime until;
  };
  [[nodiscard]] Debt debt(WallTime now) const;

  void checkpoint(Archive& archive);

  // For the others.

  /// When work that comes at `arrival` can start, if the worker offers only its idle time.
  [[nodiscard]] WallTime start_of(WallTime arrival) const;
  /// Reserves `cost` for work that comes at `arrival` and must end by `deadline`, if there is room.
  [[nodiscard]] std::optional<std::size_t> reserve(WallTime now, WallTime arrival, Duration cost,
                                                   WallTime deadline);
  void cancel(std::size_t reservation) {
    reservations_[reservation].arrival = Duration::from_ns(-1);
  }
  /// It will not be cancelled.
  void confirm(std::size_t reservation) const;

  // For a cluster, where the other ranks have a copy of it that is as old as their news.

  struct Booking {
    WallTime arrival;
    Duration cost;
    Duration limit;
  };

  struct Posting {
    Duration slack = infinity;
    Duration burst;
    double utilisation = 0;
    WallTime busy_since = infinity;
    Duration lent;
    Duration owed;

    friend bool operator==(const Posting&, const Posting&) = default;
  };

  [[nodiscard]] Posting posting() const;
  /// Takes a reservation that was made on a copy.
  void accept(WallTime now, const Booking& booking) { std::ignore = book(now, booking); }
  /// Makes this a copy, whose reservations go to `tell_owner`.
  void mirror(std::function<void(Booking)> tell_owner) { tell_owner_ = std::move(tell_owner); }
  /// One that is older than it has is ignored.
  void copy(std::uint64_t serial, const Posting& posting);

 private:
  struct Reservation {
    std::atomic<WallTime> arrival{Duration::from_ns(-1)};
    std::atomic<Duration> cost{Duration{}};
    std::atomic<Duration> limit{infinity};
  };

  [[nodiscard]] std::optional<std::size_t> book(WallTime now, const Booking& booking);

  std::atomic<Duration> slack_{infinity};
  std::atomic<Duration> burst_{Duration{}};
  std::atomic<double> utilisation_{0};
  std::atomic<WallTime> busy_since_{infinity};
  std::atomic<Duration> lent_{Duration{}};  // To its own optional work, in this busy period.
  std::atomic<bool> ever_reserved_{false};
  std::atomic<bool> is_in_pipeline_{false};
  std::atomic<WallTime> quiet_until_{WallTime{}};
  std::array<Reservation, 32> reservations_;

  std::function<void(Booking)> tell_owner_;
  std::uint64_t serial_ = 0;
  std::atomic<Duration> posted_debt_{Duration{}};
};

}  // namespace tactus::detail
