// Whether a few mandatory jobs meet their deadlines, whenever the core comes free for them.
//
// Without preemption, ending early can make another job miss, so one schedule proves nothing. This
// follows them all, as Nasri and Brandenburg do in "An Exact and Sustainable Analysis of
// Non-Preemptive Scheduling": a state is a set of jobs that have run and an interval in which the
// core comes free, and each job that could go next leads to a new one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <tuple>
#include <vector>

#include "host/clock.hpp"

namespace tactus::detail {

class BusyPeriod {
 public:
  static constexpr std::uint32_t no_job = UINT32_MAX;
  /// The orders of more jobs than this are not followed.
  static constexpr std::size_t max_jobs = 64;

  struct Job {
    WallTime release;
    WallTime deadline;
    Duration least_cost;
    Duration most_cost;
    std::uint32_t model = 0;
    /// The one that must end first.
    std::uint32_t after = no_job;
    /// Whether it is ready from then on. Any other may go at any turn after its release, or at
    /// none.
    bool is_certain = false;
    /// It would not be there but for the job under test, so it counts even after the core was idle.
    bool is_induced = false;

    [[nodiscard]] auto priority() const { return std::tie(deadline, release, model); }
  };

  void clear() { jobs_.clear(); }
  /// Returns its number.
  std::uint32_t add(const Job& job) {
    jobs_.push_back(job);
    return static_cast<std::uint32_t>(jobs_.size() - 1);
  }
  [[nodiscard]] std::size_t size() const { return jobs_.size(); }
  [[nodiscard]] const Job& back() const { return jobs_.back(); }

  /// For a core that comes free from `earliest` to `latest`, and has done all the jobs by `end`.
  /// False also if there are too many schedules to follow.
  [[nodiscard]] bool is_safe(WallTime earliest, WallTime latest, WallTime end, Duration margin);

 private:
  struct State {
    std::uint64_t done;
    WallTime earliest;
    WallTime latest;
  };

  [[nodiscard]] bool expand(const State& state, Duration margin);
  void merge();

  std::vector<Job> jobs_;  // In order of release.
  std::vector<std::uint32_t> by_priority_;
  std::vector<State> states_;
  std::vector<State> next_;
};

/// The busy periods that one forecast leads to, for every time at which the core could come free.
/// The events come in the same order whenever the core comes free, and a later time only reaches
/// further along them. So many optional jobs can be judged by one walk, with a search for each.
class PeriodTable {
 public:
  /// The events up to some point.
  struct Period {
    std::size_t jobs = 0;
    Duration work;
    WallTime first_release = infinity;  // Of a job or a barrier.
    WallTime first_deadline = infinity;
    /// The model whose barrier it ends at.
    std::optional<std::uint32_t> barrier;
  };

  void clear() {
    reached_after_.clear();
    periods_.assign(1, {});
    has_end_ = false;
  }

  /// Appends an event, and returns the period up to it, for the caller to add its part to.
  Period& add(WallTime time) {
    const Period before = periods_.back();
    const WallTime start = time - before.work;
    reached_after_.push_back(reached_after_.empty() ? start
                                                    : std::max(start, reached_after_.back()));
    return periods_.emplace_back(before);
  }
  /// No period goes on beyond the last event.
  void end() { has_end_ = true; }
  [[nodiscard]] std::size_t events() const { return reached_after_.size(); }

  /// Null if it may reach beyond the events so far.
  [[nodiscard]] const Period* from(WallTime free_at) const {
    const auto unreached = std::ranges::lower_bound(reached_after_, free_at);
    if (unreached == reached_after_.end() && !has_end_) return nullptr;
    return &periods_[static_cast<std::size_t>(unreached - reached_after_.begin())];
  }

 private:
  /// By event: if the core comes free after this, it is not idle before the event.
  std::vector<WallTime> reached_after_;
  std::vector<Period> periods_{Period{}};  // By the number of their events.
  bool has_end_ = false;
};

}  // namespace tactus::detail
