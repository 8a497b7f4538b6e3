// Runs one job of a task, times it and accounts for it.
#pragma once

#include <cstdint>
#include <tactus/report.hpp>

#include "admission/influence.hpp"
#include "events/bags.hpp"
#include "profile/stopwatch.hpp"
#include "recording/playback.hpp"
#include "worker/chain_notes.hpp"
#include "worker/context.hpp"
#include "worker/fault.hpp"
#include "worker/learner.hpp"
#include "worker/recorder.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class JobRunner {
 public:
  /// With a `playback`, jobs take no time, and what the clock would decide is looked up there.
  JobRunner(std::uint32_t worker, const Context& context, Clock& clock, BlockPool& pool,
            const Playback* playback = nullptr);

  [[nodiscard]] const Rules& rules() const { return rules_; }

  /// Starts its model, or puts it back as a snapshot has it. A preemptible computation is put back
  /// as one that has yet to begin.
  void start(Task& task);
  /// Whether the task's computation is firm, and can no longer end by its deadline.
  [[nodiscard]] bool is_too_late(const Task& task) const;
  /// The stand-in work of its next computation, if it has any.
  [[nodiscard]] static std::optional<Duration> work_of(const Task& task);
  /// Its preemptible computation is to run beside the worker. `compute` ends it.
  static void hand_over(Task& task, const Execution& execution);
  /// Calls the output, if that is the verdict. Returns the step in which its messages count as
  /// sent.
  [[nodiscard]] Tag compute(Task& task, Verdict verdict);
  /// Returns whether the model entered a new state.
  [[nodiscard]] bool transit(Task& task);
  /// When the next state starts, if that is now.
  [[nodiscard]] Time next_start(const Task& task) const;

  /// Frees the first messages.
  void drop(PendingInputs& inputs, std::size_t messages);
  void rest_until(WallTime due) { stopwatch_.rest_until(due); }
  /// Discards the task's messages for one port.
  void withdraw(Task& task, std::uint32_t input);

  /// The worker has looked at the clock.
  void note_time(WallTime now) { last_seen_ = now; }
  void checkpoint(Archive& archive) { archive(last_seen_); }
  /// Whether the task has a computation that is not over, and whose deadline had passed when the
  /// worker last looked.
  [[nodiscard]] bool is_overdue(const Task& task) const;
  /// Of such a computation, as if it had been terminated then.
  [[nodiscard]] Record overdue_record(const Task& task) const;

  /// With the messages that are pending in the tasks and on the agenda.
  void add_to(Report& report, std::span<const Task> tasks, const Agenda& agenda) const;
  void add_ready_jobs(Report& report, std::span<const Task> tasks) const;
  /// Adds its timer and its messages, and returns the rest, for the worker to complete.
  [[nodiscard]] TaskProgress add_to(SnapshotWriter& snapshot, const Task& task) const;
  [[nodiscard]] const std::optional<Recorder>& recorder() const { return recorder_; }

  /// With the computations that were past their deadlines when the run ended.
  [[nodiscard]] Profiler profile(std::span<const Task> tasks) const;

 private:
  [[nodiscard]] bool fill_bags(Task& task, std::span<const PendingInputs::Message> messages,
                               Tag earliest);
  [[nodiscard]] Time anchor(const Task& task, Entry::Kind kind);
  void spend(std::optional<Duration> work, Duration wcet);
  void count_job(Task& task, std::size_t messages) const;
  void enter(Task& task, const Next& next, bool repeats);
  void resume_timer(Task& task, const Timer& timer);
  void resume_progress(Task& task, const TaskProgress& progress);
  void take_terms(Task& task, const Next& next, bool repeats);
  /// Calls `transition`, and logs it if there is a log.
  template <class Transition>
  [[nodiscard]] Next call(const Task& task, TransitionRecord::Kind kind,
                          Transition transition) const;
  [[nodiscard]] Next first_state(Task& task) const;
  void enter_next(Task& task, const Next& next, bool was_open, std::optional<Duration> input_work);
  void keep(const Record& record, Task& task);
  void write_slices(Task& task);
  [[nodiscard]] Record record_of(const Task& task, Time release, const Stopwatch::Lap& lap) const;
  void open_record(Task& task, Verdict verdict, const Record& record);
  void judge_record(Task& task, Verdict verdict) const;
  void close_computation(Task& task, const Stopwatch::Lap& further);
  void close_input(Task& task, std::span<const PendingInputs::Message> messages,
                   const Stopwatch::Lap& lap);

  std::uint32_t worker_;
  Rules rules_;
  Clock* clock_;
  BlockPool* pool_;
  Influence* influence_;
  const Control* control_;
  const FirstStates* first_states_;
  const Snapshot* resumed_;
  Journal* journal_;  // Null unless somebody observes jobs.
  Profiler profiler_;
  Track* track_;        // Null if there is no trace.
  TransitionLog* log_;  // Likewise.
  ChainNotes chain_notes_;
  Learner learner_;
  Stopwatch stopwatch_;
  Bags bags_;
  std::optional<Recorder> recorder_;
  const Playback* playback_;
  /// From the first model that declares terms on: until then there is nothing to explain.
  bool keeps_records_;

  std::uint64_t transitions_ = 0;
  MessageCounts messages_;
  ComputationCounts mandatory_;
  ComputationCounts optional_;
  std::uint64_t terminated_ = 0;
  Histogram lateness_;
  Duration max_lag_;
  WallTime last_start_;
  WallTime last_seen_;
};

}  // namespace tactus::detail
