// How a real-time worker gives its state to a snapshot, and starts from one.
//
// Which jobs are ready follows from the timers and the messages, so the gates, the ready queue and
// the forecast are built again by the first turn. Only what has been learnt or decided is archived.
#include "realtime/realtime_worker.hpp"

namespace tactus::detail {

void RealtimeWorker::start_models() {
  const Snapshot* const resumed = std::exchange(resumed_, nullptr);
  const bool has_core = resumed != nullptr && !resumed->worker_of.empty();
  Archive archive = Access::reader(has_core ? std::string_view{resumed->cores[index()].scheduler} : "");
  if (has_core) checkpoint_learning(archive);
  if (resumed != nullptr) released_ = handled_ = resumed->first_unhandled - Duration::from_ns(1);

  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    Task& task = tasks_[model];
    with_activities([&] { job_runner_.start(task); }, task.present);
    plan_next_state(model);
    const TaskProgress* const progress = resumed != nullptr ? resumed->progress_of(*task.model) : nullptr;
    if (progress == nullptr) continue;
    // On the real clock it begins again, since the work that was simulated has not been done.
    if (!task.is_open && progress->stage != TaskProgress::Stage::waiting && clock().is_simulated())
      preemptible_.resume(model, task, *progress);
    if (!task.has_job()) continue;
    timers_.erase(model);
    touch(model);
  }
  if (has_core) checkpoint_decisions(archive);
}

void RealtimeWorker::checkpoint_learning(Archive& archive) {
  for (Task& task : tasks_) {
    archive(task.learnt, task.is_timed, task.has_terms, task.transitions_to_learn_from);
    influence_->checkpoint(task.id, archive);
  }
}

/// The real clock gets a new epoch, by which they would not hold.
void RealtimeWorker::checkpoint_decisions(Archive& archive) {
  if (!clock().is_simulated()) return;
  controller_.checkpoint(archive);
  core_.checkpoint(archive);
  archive(postponed_);
  if (postponed_ && postponed_->model >= tasks_.size()) throw Error{"its checkpoint has a job that no run could have left"};
}

/// A thread that has begun an output must finish it, since that may change its model.
Time RealtimeWorker::fit_for_snapshot_at(Time /*unreached*/) const {
  Time time;
  for (const Task& task : tasks_) {
    if (options_->mode == Mode::realtime && task.execution != nullptr && !task.is_open)
      time = std::max(time, task.present.time + Duration::from_ns(1));
  }
  return time;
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
  Archive archive = Access::writer(&core.scheduler);
  checkpoint_learning(archive);
  checkpoint_decisions(archive);
  snapshot.add_core(std::move(core));
}

}  // namespace tactus::detail
