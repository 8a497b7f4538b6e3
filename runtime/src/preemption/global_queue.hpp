// The optional preemptible jobs that any worker may run.
//
// It has a lock, but a worker only ever tries it, and comes back a moment later if it is taken. So
// mandatory work never waits for it.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "links/control.hpp"
#include "preemption/job_queue.hpp"

namespace tactus::detail {

class GlobalQueue {
 public:
  using Lock = std::unique_lock<std::mutex>;

  /// What a worker offers while its core is not free for optional work.
  static constexpr Time no_offer = Duration::from_ns(-1);

  GlobalQueue(unsigned workers, Control& control) : control_{&control}, offers_(workers) {}

  [[nodiscard]] Lock try_lock() { return Lock{mutex_, std::try_to_lock}; }
  [[nodiscard]] JobQueue& jobs(const Lock& /*held*/) { return jobs_; }
  /// After a change. Returns `additions()`.
  std::uint64_t unlock(Lock lock, bool has_added) {
    next_expiry_ = jobs_.next_expiry();
    first_deadline_ = jobs_.empty() ? no_offer : jobs_.jobs().front()->order().deadline;
    const std::uint64_t additions = additions_ += has_added ? 1 : 0;
    lock.unlock();
    return additions;
  }

  [[nodiscard]] std::uint64_t additions() const { return additions_; }
  [[nodiscard]] WallTime next_expiry() const { return next_expiry_; }

  /// The deadline of the optional job that has the worker's core: `infinity` if it is idle. Returns
  /// the offer before it.
  Time offer(std::uint32_t worker, Time deadline) {
    std::atomic<Time>& offer = offers_[worker].deadline;
    return offer.load() == deadline ? deadline : offer.exchange(deadline);
  }

  [[nodiscard]] Time offer_of(std::uint32_t worker) const { return offers_[worker].deadline; }

  /// How long a job that has ended elsewhere can wait for its own worker to take it back.
  [[nodiscard]] Duration longest_job(std::uint32_t worker) const {
    return offers_[worker].longest_job;
  }
  /// The worker starts a job of its own.
  void note_job(std::uint32_t worker, Duration cost) {
    if (cost > longest_job(worker)) offers_[worker].longest_job = cost;
  }
  [[nodiscard]] std::size_t workers() const { return offers_.size(); }

  /// Wakes the idle workers or, if there are none, those whose jobs are less urgent than the first.
  void ring_takers(std::uint32_t except) {
    const Time deadline = first_deadline_;
    if (deadline == no_offer) return;
    const auto ring_from = [&](Time least) {
      bool has_rung = false;
      for (std::uint32_t worker = 0; worker < offers_.size(); ++worker) {
        if (worker == except || offers_[worker].deadline.load() < least) continue;
        control_->ring(worker);
        has_rung = true;
      }
      return has_rung;
    };
    if (!ring_from(infinity)) ring_from(deadline + Duration::from_ns(1));
  }

  // A worker with no events left stays, to run others' jobs, until all have left.

  void begin_run() { staying_ = offers_.size(); }
  void leave() {
    if (--staying_ == 0) control_->ring_all();
  }
  [[nodiscard]] bool have_all_left() const { return staying_ == 0; }

 private:
  struct alignas(cache_line) Offer {
    std::atomic<Time> deadline{infinity};
    std::atomic<Duration> longest_job{Duration{}};
  };

  Control* control_;
  std::mutex mutex_;
  JobQueue jobs_;
  std::atomic<std::uint64_t> additions_{0};
  std::atomic<WallTime> next_expiry_{infinity};
  std::atomic<Time> first_deadline_{no_offer};
  std::vector<Offer> offers_;
  std::atomic<std::size_t> staying_{0};
};

}  // namespace tactus::detail
