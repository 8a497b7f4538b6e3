// An optional output must not hold up the mandatory work of its own model either. It is stopped for
// that, and so stays on its own worker, which can ask at once.
#include "preemption/preemptible_jobs.hpp"

namespace tactus::detail {

PreemptibleJobs::PreemptibleJobs(std::uint32_t worker, const Context& context, CoreScheduler& core,
                                 Preemption& shared)
    : worker_{worker},
      options_{context.options},
      pace_{context.pace},
      control_{context.control},
      influence_{context.influence},
      core_{&core},
      shared_{&shared} {
  const Plan& plan = *context.plan;
  for (const ModelId id : plan.leaves_on[worker])
    may_migrate_.push_back(plan.workers > 1 && plan.predicted_ranks == 1 &&
                           !plan.hierarchy.leaves[id].worker);
}

void PreemptibleJobs::expect(const Task& task) {
  if (!shared_->is_used) shared_->is_used = true;
  if (!may_shed(task.terms.next)) {
    has_mandatory_ = true;
  } else if (!shared_->has_optional) {
    shared_->has_optional = true;
  }
}

void PreemptibleJobs::begin_run() {
  if (options_->mode != Mode::realtime || !shared_->is_available) return;
  if (has_mandatory_) shared_->threads.prepare(worker_, false);
  if (shared_->has_optional) shared_->threads.prepare(worker_, true);
}

Time PreemptibleJobs::stop_time(const Task& task) const {
  const Next& next = task.terms.next;
  if (!may_shed(next)) return next.is_firm() ? task.deadline : infinity;
  Time stop_at = task.deadline;
  if (options_->mode == Mode::realtime) {
    // An output may be one that goes on for as long as it is allowed to.
    const Duration grace = std::max<Duration>(std::chrono::seconds{1}, 2 * next.wcet());
    if (const Time end = control_->end(); !end.is_infinite())
      stop_at = std::min(stop_at, pace_->model(pace_->wall(end) + grace));
  }
  if (options_->anchor == Anchor::completion || !influence_->has_deadline_at_stake(task.id))
    return stop_at;
  return std::min(stop_at, first_mandatory(task.terms, task.timer.time - next.advance()).release);
}

PreemptibleJob& PreemptibleJobs::begin(std::uint32_t model, Task& task) {
  Entry& entry = entries_[model];
  if (!entry.job)
    entry.job = std::make_unique<PreemptibleJob>(task, Location{worker_, model},
                                                 options_->max_message_bytes);
  const bool is_at_stake = influence_->has_deadline_at_stake(task.id);
  const bool is_optional = may_shed(task.terms.next);
  entry.job->begin({.is_optional = is_optional,
                    .can_migrate = is_optional && may_migrate_[model] && !is_at_stake,
                    .holds_mandatory_work = is_at_stake,
                    .deadline = task.deadline,
                    .release = task.timer.time,
                    .stop_at = stop_time(task),
                    .wcet = task.terms.next.wcet(),
                    .expected_cost = task.terms.cost,
                    .work = JobRunner::work_of(task)},
                   options_->mode == Mode::realtime);
  JobRunner::hand_over(task, entry.job->execution());
  return *entry.job;
}

void PreemptibleJobs::hand_over(std::uint32_t model, Task& task) {
  PreemptibleJob& job = begin(model, task);
  entries_.at(model).is_back = false;
  tsan_release(&job);
  core_->add(job);
}

void PreemptibleJobs::resume(std::uint32_t model, Task& task, const TaskProgress& progress) {
  PreemptibleJob& job = begin(model, task);
  job.resume_from(progress, static_cast<unsigned>(shared_->queue.workers()));
  const bool is_back = progress.stage == TaskProgress::Stage::returned;
  entries_.at(model).is_back = is_back;
  if (is_back) return;
  progress.is_shared&& job.order().can_migrate ? core_->add_shared(job) : core_->add(job);
}

void PreemptibleJobs::run_here(std::uint32_t model, Task& task) {
  begin(model, task).run_here(*pace_);
}

void PreemptibleJobs::stop_if_optional(std::uint32_t model, WallTime now) {
  PreemptibleJob& job = *entries_.at(model).job;
  if (job.order().is_optional) core_->stop(job, now);
}

std::pair<WallTime, std::uint32_t> PreemptibleJobs::first_runaway() const {
  std::pair<WallTime, std::uint32_t> first{infinity, none};
  for (const auto& [model, entry] : entries_)
    first = std::min(first, {entry.job->stopping_since(), model});
  return first;
}

}  // namespace tactus::detail
