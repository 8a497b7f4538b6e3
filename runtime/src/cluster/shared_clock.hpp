// One rank's idea of rank 0's clock, which is the clock of the whole cluster.
//
// An answer was stamped after its question left and before it came back, so each round trip puts
// the offset between two hard limits. Older limits still hold once they have been widened by the
// most that the clocks can have drifted. The estimate is the middle of what all of them leave.
#pragma once

#include <atomic>
#include <tactus/cluster.hpp>

#include "host/clock.hpp"

namespace tactus::detail {

/// The times that it is given are readings of the monotonic clock.
class SharedClock {
 public:
  /// Two quartz clocks differ by less than this.
  static constexpr double max_drift = 250e-6;

  SharedClock(const ClusterOptions& options, WallTime now)
      : skew_{options.clock_offset},
        drift_{options.clock_drift_ppm / 1e6},
        born_{now},
        adjusted_{now} {}

  /// This rank's own clock, with any fault that it was told to have.
  [[nodiscard]] Duration own(WallTime now) const { return now + skew_ + part(now - born_, drift_); }

  void add_round_trip(WallTime asked, Duration answer, WallTime now);
  /// Moves the offset towards the estimate, by no more than a thousandth of the time since it last
  /// did.
  void slew(WallTime now);
  /// The same all at once, for when nothing is running. The worst error is counted from here.
  void step(WallTime now);

  /// The monotonic clock less the cluster's. Any thread may read it.
  [[nodiscard]] const std::atomic<Duration>& shift() const { return shift_; }
  /// The cluster's clock less this rank's own.
  [[nodiscard]] Duration offset() const { return offset_; }
  /// How far off that can be.
  [[nodiscard]] Duration error(WallTime now) const;
  [[nodiscard]] Duration worst_error() const { return worst_error_; }
  /// Whether round trips have contradicted one another, as they do past `max_drift`.
  [[nodiscard]] bool has_been_wrong() const { return has_been_wrong_; }

 private:
  struct Limits {
    Duration low;
    Duration high;
  };

  static Duration part(Duration span, double share) {
    return Duration::from_ns(static_cast<std::int64_t>(static_cast<double>(span.count()) * share));
  }
  [[nodiscard]] Limits limits_at(WallTime now) const;
  void move_by_at_most(Duration reach, WallTime now);

  Duration skew_;
  double drift_;
  WallTime born_;
  Limits limits_{};
  WallTime measured_ = infinity;  // Rank 0 never measures, and is exact.
  WallTime adjusted_;
  Duration offset_;
  Duration worst_error_;
  bool has_been_wrong_ = false;
  std::atomic<Duration> shift_{Duration{}};
};

}  // namespace tactus::detail
