// Brings a preemptible job back to its own worker, once its holder has given it up and its output
// has returned. Each sets a bit of one word, and whichever is second passes the job on. Nobody
// waits. tests/protocol/preemption.pml is its model.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "host/thread_sanitizer.hpp"
#include "links/control.hpp"
#include "preemption/preemptible_job.hpp"

namespace tactus::detail {

class JobReturns {
 public:
  JobReturns(unsigned workers, Control& control) : control_{&control}, lists_(workers) {}

  /// For a holder that takes the job or passes it on. `worker` is woken when its output returns.
  /// False if that has already happened.
  static bool set_holder(PreemptibleJob& job, std::uint32_t worker) {
    for (std::uint32_t state = job.state_; (state & PreemptibleJob::ended_bit) == 0;) {
      if (job.state_.compare_exchange_weak(state, worker << PreemptibleJob::holder_shift))
        return true;
    }
    return false;
  }

  /// For its holder, which must not touch it again.
  void give_up(PreemptibleJob& job) {
    const bool has_thread = job.thread() != nullptr;
    tsan_release(&job);
    if (!has_thread ||
        (job.state_.fetch_or(PreemptibleJob::given_up_bit) & PreemptibleJob::ended_bit) != 0) {
      pass_on(job);
    } else {
      ++stopping_;
    }
  }

  /// For its thread, likewise.
  void end_output(PreemptibleJob& job) {
    tsan_release(&job);
    const std::uint32_t state = job.state_.fetch_or(PreemptibleJob::ended_bit);
    if ((state & PreemptibleJob::given_up_bit) != 0) {
      --stopping_;
      pass_on(job);
    } else {
      ++ends_;
      control_->ring(state >> PreemptibleJob::holder_shift);
    }
  }

  /// Changes when the output of a job that is still held returns.
  [[nodiscard]] std::uint64_t ends() const { return ends_; }
  /// Whether an output that was asked to stop still needs a core to do so.
  [[nodiscard]] bool are_any_stopping() const { return stopping_ > 0; }

  [[nodiscard]] bool has_any_for(std::uint32_t worker) const {
    return lists_[worker].first != nullptr;
  }
  template <class Visit>
  void take_all(std::uint32_t worker, Visit visit) {
    if (!has_any_for(worker)) return;
    for (PreemptibleJob* job = lists_[worker].first.exchange(nullptr); job != nullptr;) {
      tsan_acquire(job);
      visit(*std::exchange(job, job->next_returned_));
    }
  }

 private:
  struct alignas(cache_line) List {
    std::atomic<PreemptibleJob*> first{nullptr};
  };

  void pass_on(PreemptibleJob& job) {
    const std::uint32_t worker = job.home().worker;
    job.is_over_ = true;
    std::atomic<PreemptibleJob*>& first = lists_[worker].first;
    PreemptibleJob* next = first;
    do {  // NOLINT(*-avoid-do-while)
      job.next_returned_ = next;
    } while (!first.compare_exchange_weak(next, &job));
    control_->ring(worker);
  }

  Control* control_;
  std::vector<List> lists_;
  std::atomic<std::uint64_t> ends_{0};
  std::atomic<int> stopping_{0};
};

}  // namespace tactus::detail
