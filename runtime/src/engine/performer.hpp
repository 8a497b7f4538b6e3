// Runs one job of a task, times it and accounts for it.
#pragma once

#include <cstdint>
#include <tactus/report.hpp>

#include "admission/influence.hpp"
#include "engine/bags.hpp"
#include "engine/task.hpp"
#include "engine/worker.hpp"
#include "profile/stopwatch.hpp"

namespace tactus::detail {

class Performer {
 public:
  Performer(std::uint32_t worker, const Context& context, Clock& clock, ParcelPool& pool);

  [[nodiscard]] const Rules& rules() const { return rules_; }

  void start(Task& task);
  /// Calls the output, unless it is discarded. Returns the step in which its messages count as
  /// sent.
  [[nodiscard]] Tag compute(Task& task, bool discard);
  /// Returns whether the model entered a new state.
  [[nodiscard]] bool transit(Task& task);
  /// When the next state starts, if that is now.
  [[nodiscard]] Time next_start(const Task& task) const;

  /// Frees the first letters of a tray.
  void drop(Tray& tray, std::size_t letters);
  void rest_until(WallTime due) { stopwatch_.rest_until(due); }
  void add_to(Report& report) const;

 private:
  [[nodiscard]] bool fill_bags(Task& task, std::span<const Tray::Letter> letters, Tag earliest);
  void enter(Task& task, const Next& next, bool repeats);
  [[nodiscard]] Record record_of(const Task& task, Time release, const Stopwatch::Lap& lap) const;
  void close_computation(Task& task, Duration further);

  std::uint32_t worker_;
  bool observes_;
  Rules rules_;
  Clock* clock_;
  ParcelPool* pool_;
  Influence* influence_;
  Journal* journal_;
  Stopwatch stopwatch_;
  Bags bags_;
  /// From the first model that declares terms on: until then there is nothing to explain.
  bool journals_;

  std::uint64_t transitions_ = 0;
  MessageCounts messages_;
  ComputationCounts mandatory_;
  ComputationCounts optional_;
  Histogram lateness_;
  Duration max_lag_;
};

}  // namespace tactus::detail
