// Cho and Kim's second phase: the work that the state sequences ask for, and whether a core holds
// it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "analysis/synchronisation.hpp"

namespace tactus::machine {

struct Job {
  enum class Kind : std::uint8_t { input, computation, activity };

  Time release;
  Time deadline;
  Duration cost;  // At a load of one.
  std::uint32_t member;
  std::uint32_t state;
  Kind kind;
};

/// All the work that cannot be shed, for long enough that any overload must show.
class Demand {
 public:
  /// How far the walk must have gone, given that it has been through the lead-in and one period.
  [[nodiscard]] static Time horizon(const ModelIndex& models, const Walk& walk,
                                    const Trajectory& trajectory);

  /// One of the lead-in that is later still is brought forward to this, which errs on the safe
  /// side.
  [[nodiscard]] static Time latest_transient_deadline(const Trajectory& trajectory);

  /// If nothing is shed, optional work counts too, though not its deadlines.
  Demand(const ModelIndex& models, const Walk& walk, const Trajectory& trajectory, Time horizon,
         bool sheds);

  using Members = std::span<const std::uint32_t>;

  /// Nothing if the members are feasible on one core.
  [[nodiscard]] std::optional<Analysis::Witness> test(Members members, double load) const;
  /// A quick guess at whether they also fit if only preemptible work is preempted, as if none
  /// waited for another.
  [[nodiscard]] bool seems_schedulable(Members members, double load) const;

  /// The member's share of a core at a load of one.
  [[nodiscard]] double utilization(std::uint32_t member) const;
  [[nodiscard]] std::size_t jobs_of(std::uint32_t member) const { return jobs_[member].size(); }

 private:
  [[nodiscard]] std::vector<Job> gather(Members members, double load) const;
  [[nodiscard]] bool is_in_period(const Job& job) const {
    return job.release > steady_from_ && job.release <= steady_from_ + period_;
  }
  [[nodiscard]] Analysis::Witness witness_of(std::span<const Job> jobs, Time from, Time to) const;

  const ModelIndex* models_;
  Time steady_from_;
  Duration period_;
  Time horizon_;
  std::vector<std::vector<Job>> jobs_;  // By member.
};

}  // namespace tactus::machine
