// Quantities that a model records, for the report of its run.
#pragma once

#include <cstdint>
#include <string>
#include <tactus/atomic.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {

/// Of what one statistic has recorded since `Options::warm_up`.
struct StatisticReport {
  /// The mean over a stretch of model time.
  struct Point {
    Time from;
    Time to;
    double mean = 0;
  };

  /// Its model's path, and its own name.
  std::string model;
  std::string name;
  bool is_time_weighted = false;
  /// Whether it was given durations, which it counts in seconds.
  bool is_duration = false;
  /// Of the calls that recorded or set a value.
  std::uint64_t count = 0;
  /// These are NaN if there is nothing to average. The deviation is the population's.
  double mean = 0;
  double standard_deviation = 0;
  double min = 0;
  double max = 0;
  /// At most 128 stretches, from time zero: the warm-up is in it. Empty ones are left out.
  std::vector<Point> series;
};

/// A member of an atomic model, which is made with the model and changed in its transitions. Its
/// memory is bounded.
class Statistic {
 public:
  Statistic(const Statistic&) = delete;
  Statistic(Statistic&&) = delete;
  Statistic& operator=(const Statistic&) = delete;
  Statistic& operator=(Statistic&&) = delete;

  /// As it would be reported by a run that ended then.
  [[nodiscard]] StatisticReport report(Time end) const;

 private:
  friend class Mean;
  friend class TimeWeightedMean;
  friend struct detail::Access;

  struct Bin {
    double sum = 0;
    double weight = 0;
  };

  struct Sums {
    void add(double value, double value_weight);
    /// `value` is held from `from` until `to`.
    void hold(double value, Time from, Time to, Time warm_up);
    Bin& bin_at(Time time);

    double weight = 0;
    double mean = 0;
    double squares = 0;
    double min = 0;
    double max = 0;
    Duration bin_width = Duration::from_ns(1);
    std::vector<Bin> bins;
  };

  Statistic(Atomic* owner, std::string name, bool is_time_weighted);
  ~Statistic();

  void checkpoint(Archive& archive);
  void forget_values();
  /// Checks and counts a value, and returns the model's time.
  Time count(double value);

  const Atomic* owner_;
  std::string name_;
  bool is_time_weighted_;
  bool is_duration_ = false;
  Time warm_up_;
  std::uint64_t count_ = 0;
  Sums sums_;
  double level_ = 0;
  Time level_since_;
};

/// The mean of observations, such as the waits of customers.
class Mean final : public Statistic {
 public:
  Mean(Atomic* owner, std::string name) : Statistic{owner, std::move(name), false} {}

  /// Both throw `Error` unless the value is finite.
  void record(double value);
  void record(Duration value);
};

/// The mean of a level over model time, such as the length of a queue. It starts at zero.
class TimeWeightedMean final : public Statistic {
 public:
  TimeWeightedMean(Atomic* owner, std::string name) : Statistic{owner, std::move(name), true} {}

  /// From now on. Both throw `Error` unless the level is finite.
  void set(double level);
  void add(double change) { set(level_ + change); }
  [[nodiscard]] double level() const { return level_; }
};

}  // namespace tactus
