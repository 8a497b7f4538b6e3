// Preemptible jobs that wait for a core, the most urgent first.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "preemption/preemptible_job.hpp"

namespace tactus::detail {

class JobQueue {
 public:
  [[nodiscard]] bool empty() const { return jobs_.empty(); }
  [[nodiscard]] std::span<PreemptibleJob* const> jobs() const { return jobs_; }
  [[nodiscard]] std::size_t started() const { return started_; }
  /// None of them expires before this.
  [[nodiscard]] WallTime next_expiry() const { return next_expiry_; }

  void add(PreemptibleJob& job, const Pace& pace) {
    jobs_.insert(std::ranges::upper_bound(jobs_, job.priority(), {}, &PreemptibleJob::priority),
                 &job);
    note(job, pace);
  }

  /// Returns whether it was there.
  bool remove(PreemptibleJob& job) {
    const auto found =
        std::ranges::lower_bound(jobs_, job.priority(), {}, &PreemptibleJob::priority);
    if (found == jobs_.end() || *found != &job) return false;
    jobs_.erase(found);
    if (job.has_started()) --started_;
    if (jobs_.empty()) next_expiry_ = infinity;
    return true;
  }

  /// Keeps only those for which `take(job)` is false.
  template <class Take>
  void take_if(const Pace& pace, Take take) {
    started_ = 0;
    next_expiry_ = infinity;
    std::erase_if(jobs_, [&](PreemptibleJob* job) {
      if (take(*job)) return true;
      note(*job, pace);
      return false;
    });
  }

 private:
  void note(const PreemptibleJob& job, const Pace& pace) {
    if (job.has_started()) ++started_;
    next_expiry_ = std::min(next_expiry_, job.expiry(pace));
  }

  std::vector<PreemptibleJob*> jobs_;
  std::size_t started_ = 0;
  WallTime next_expiry_ = infinity;
};

}  // namespace tactus::detail
