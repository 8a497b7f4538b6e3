// Gives out the time for which one worker leaves its core idle. It goes to mandatory preemptible
// jobs, then to activities that are charged to the core, then to optional preemptible jobs.
//
// The worker drives it on both clocks. On a simulated one a job's progress is the time that it was
// given. On the real one a thread makes it, and the kernel lets that run while the worker sleeps.
#pragma once

#include <cstdint>

#include "admission/controller.hpp"
#include "preemption/job_choice.hpp"
#include "preemption/preemption.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class CoreScheduler {
 public:
  CoreScheduler(Worker& worker, const Context& context, Controller& controller, Preemption& shared);

  /// None of the rest need be called until it is.
  [[nodiscard]] bool is_engaged() const { return charged_ != nullptr || shared_->is_used; }

  void add(PreemptibleJob& job);
  /// Straight to the global queue, before any worker has had a turn.
  void add_shared(PreemptibleJob& job);
  [[nodiscard]] bool has_in_queue(const PreemptibleJob& job) const {
    return std::ranges::count(own_.jobs(), &job) > 0;
  }
  /// For one that cannot migrate, and may have gone back already.
  void stop(PreemptibleJob& job, WallTime now);

  /// At the start of a turn: accounts for the time since the last, and gives up the jobs that are
  /// over.
  void wake(WallTime now);
  /// What the worker's own next job competes with.
  [[nodiscard]] Controller::Rivals rivals(WallTime now);
  /// The worker needs the core for about so long.
  void preempt(WallTime now, Duration cost);
  /// The worker is idle. Lets a job run, and brings the next turn forward if that calls for it.
  void resume(WallTime now, Turn& turn);

  /// Accounts for the idle time of a simulated core so far, as its next turn would have.
  void account_until(WallTime now);
  /// Saves or restores what it has measured, and which job has the core.
  void checkpoint(Archive& archive);

  void begin_run();
  /// For a simulated core whose run is over. The run has waited for its preemptible work, which
  /// would have given way to the jobs of the next. So the clock goes back, and what mandatory work
  /// took is owed.
  void rewind(Clock& clock);
  /// Puts its job back for another worker, or for the next run.
  void end_run();

 private:
  void choose(WallTime now);
  void exchange(PreemptibleJob* chosen, JobQueue* global, WallTime now);
  void put_back();
  void take_over(Location home);
  void close_slice(WallTime now);
  void finish(WallTime now, bool is_stopped);
  void sweep(JobQueue& queue, WallTime now);
  void share();
  [[nodiscard]] bool move_to(JobQueue& global);
  [[nodiscard]] PreemptibleJob* first_mandatory() const;
  [[nodiscard]] bool has_activity() const { return charged_ != nullptr && charged_->need_core(); }
  [[nodiscard]] bool is_free_for_optional() const {
    return first_mandatory() == nullptr && !has_activity() && debt_ == Duration{};
  }
  [[nodiscard]] Time offer() const;
  void account_for_idle_time(WallTime now);
  void let_current_run(WallTime now);
  /// When a simulated job ends, if it keeps the core.
  [[nodiscard]] WallTime end_of_current(WallTime now) const;

  std::uint32_t index_;
  bool is_simulated_;
  unsigned workers_;
  const Options* options_;
  const Pace* pace_;
  const Control* control_;
  Controller* controller_;
  Preemption* shared_;
  Activities* charged_;  // Null unless they are.

  PreemptibleJob* current_ = nullptr;
  WallTime slice_start_ = infinity;
  /// Those that stay on this worker, and those that are on their way to the global queue.
  JobQueue own_;
  bool has_jobs_to_share_ = false;

  SpareTime spare_;
  JobChoice choice_;
  /// Whether a choice is due, whatever the other workers have done.
  bool is_stale_ = false;
  std::uint64_t seen_additions_ = 0;
  std::uint64_t seen_ends_ = 0;
  WallTime last_exchange_;
  unsigned exchanges_at_once_ = 0;

  WallTime idle_since_ = infinity;
  enum class User : std::uint8_t { other, debt, mandatory, activity } idle_user_ = User::other;
  Duration idle_past_end_;
  Duration mandatory_past_end_;
  Duration debt_;
  bool is_crowded_ = false;
};

}  // namespace tactus::detail
