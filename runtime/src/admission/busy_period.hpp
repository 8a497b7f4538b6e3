// Whether a few mandatory jobs meet their deadlines, whenever the core comes free for them.
//
// Without preemption, ending early can make another job miss, so one schedule proves nothing. This
// follows them all, as Nasri and Brandenburg do in "An Exact and Sustainable Analysis of
// Non-Preemptive Scheduling": a state is a set of jobs that have run and an interval in which the
// core comes free, and each job that could go next leads to a new one.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "host/clock.hpp"

namespace tactus::detail {

class BusyPeriod {
 public:
  static constexpr std::uint32_t no_job = UINT32_MAX;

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

}  // namespace tactus::detail
