// How a real-time worker gives its state to a snapshot, and starts from one.
//
// Which jobs are due follows from the timers and the messages, and that is all that another
// placement or the real clock can use. A suspended simulated core that goes on with the same models
// also gets its decisions back, so that it does just what it would have done.
#include "realtime/realtime_worker.hpp"

namespace tactus::detail {

void RealtimeWorker::start_models() {
  const Snapshot* const resumed = std::exchange(resumed_, nullptr);
  if (resumed != nullptr && !resumed->worker_of.empty()) {
    Archive archive = Access::reader(resumed->cores[index()].learnt);
    checkpoint_learning(archive);
  }
  if (resumed != nullptr) released_ = handled_ = resumed->first_unhandled - Duration::from_ns(1);

  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    Task& task = tasks_[model];
    with_activities([&] { job_runner_.start(task); }, task.present);
    plan_next_state(model);
    const TaskProgress* const progress =
        resumed != nullptr ? resumed->progress_of(*task.model) : nullptr;
    if (progress == nullptr) continue;
    // On the real clock it begins again, since the work that was simulated has not been done.
    if (!task.is_open && progress->stage != TaskProgress::Stage::waiting && clock().is_simulated())
      preemptible_.resume(model, task, *progress);
    if (!task.has_job()) continue;
    timers_.erase(model);
    touch(model);
  }
}

void RealtimeWorker::checkpoint_learning(Archive& archive) {
  for (Task& task : tasks_) {
    archive(task.learnt, task.is_timed, task.has_terms, task.transitions_to_learn_from);
    influence_->checkpoint(task.id, archive);
  }
}

void RealtimeWorker::resume_decisions(const CoreState& state) {
  Archive archive = Access::reader(state.decisions);
  checkpoint_decisions(archive);
}

void RealtimeWorker::checkpoint_decisions(Archive& archive) {
  archive(released_, postponed_);
  if (postponed_ && postponed_->model >= tasks_.size())
    throw SetupError{"the checkpoint has a job that no run could have left"};
  for (ReceivingEnd& end : mailbox().incoming()) {
    Tag promise = end.promise();
    archive(promise);
    end.raise_promise(promise);
  }
  while (archive.is_restoring() && agenda_.next().time <= released_)
    release_messages(agenda_.next());
  job_runner_.checkpoint(archive);
  gates_.checkpoint(archive);
  controller_.checkpoint(archive);
  core_.checkpoint(archive);
  feed_.checkpoint(archive);

  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    Task& task = tasks_[model];
    Tag first_input = task.inputs.next();
    bool has_passed = controller_.has_job_of(model) && !gates_.is_touched(model);
    archive(first_input, has_passed, task.timer_is_due);
    if (!archive.is_restoring()) continue;
    if (task.timer_is_due) {
      timers_.erase(model);
      touch(model);
    } else if (!task.is_open && task.timer != never) {
      timers_.set(model, task.timer);
    }
    // One that had passed the gates stays past them, unless an earlier input has come since.
    if (has_passed && task.inputs.next() == first_input) gates_.leave(model);
  }
}

bool RealtimeWorker::has_output_to_send() const {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    if (tasks_[model].is_running && preemptible_.has_begun_output(model)) return true;
  }
  return false;
}

void RealtimeWorker::note_suspension(WallTime now) {
  if (core_.is_engaged()) core_.account_until(now);
}

void RealtimeWorker::add_to(SnapshotWriter& snapshot) {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    TaskProgress progress = job_runner_.add_to(snapshot, tasks_[model]);
    if (tasks_[model].is_running) preemptible_.add_to(model, progress);
    snapshot.add_progress(tasks_[model].id, std::move(progress));
  }
  snapshot.add_messages(agenda_);

  CoreState core{.clock = clock().is_simulated() ? clock().now() : WallTime{}};
  core.shares_outlooks = feed_.forecast().writer() != nullptr;
  Archive learnt = Access::writer(&core.learnt);
  checkpoint_learning(learnt);
  Archive decisions = Access::writer(&core.decisions);
  if (clock().is_simulated()) checkpoint_decisions(decisions);
  snapshot.add_core(std::move(core));
}

}  // namespace tactus::detail
