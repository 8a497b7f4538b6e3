// On the real clock, one slow job may be the host's doing, so the lesser of two in a row counts.
#include "worker/learner.hpp"

#include <algorithm>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

/// With cold caches, the runtime's own part of a measured computation can come to this.
constexpr Duration timing_noise = std::chrono::microseconds{25};

/// The worst seen, which fades so that one slow start is not held against the model for ever.
void keep_worst(Duration& worst, Duration seen) { worst = std::max(seen, worst - worst / 64); }

}  // namespace

void Learner::note_state(Task& task) {
  const State* const state = task.terms.next.state();
  if (task.terms.next.wcet() == Duration{} && (state == nullptr || !state->work))
    task.terms.cost = task.learnt.wcet;
  if (task.terms.next.is_optional())
    task.terms.cost += task.learnt.overruns.excess_of(task.terms.next);
  task.learnt.predictability.judge(task.terms);
  // The states of a dynamic model are those of many, and nothing can be learnt from their order.
  if (const Sequel* const sequel = task.is_dynamic ? Access::sequel(*task.model) : nullptr) {
    task.terms.is_predictable = false;
    task.terms.least_gap = sequel->least_gap;
    task.terms.cost += sequel->induced_cost;
  }
  influence_->learn_state(task.id, task.terms);
}

void Learner::note_computation(Task& task, Duration transition) const {
  Record& record = task.record;
  const Next& next = task.terms.next;
  const Duration work = record.work();
  // One that was stopped after its WCET would have taken longer still.
  if (record.job.outcome != Outcome::met && !(record.job.is_preemptible && work > next.wcet()))
    return;
  if (next.wcet() > Duration{} && work > next.wcet() + (is_exact_ ? Duration{} : timing_noise))
    record.overrun = work - next.wcet();
  if (next.is_optional()) task.learnt.overruns.note(next, record.overrun, is_exact_);
  keep_worst(task.learnt.wcet, work);
  if (!record.job.is_preemptible || record.job.outcome != Outcome::met) return;
  const Duration twice_seen =
      std::min(transition, std::exchange(task.learnt.last_transition_work, transition));
  keep_worst(task.learnt.transition_cost, twice_seen > timing_noise ? twice_seen : Duration{});
}

void Learner::note_timeout(Task& task, const Next& next, bool had_bag) {
  influence_->learn_timeout(task.id);
  if (!had_bag) task.learnt.predictability.note(task.terms, next);
}

void Learner::note_input(Task& task, Duration work, const Terms& reaction) {
  const Duration earlier = std::exchange(task.learnt.last_input_work, work);
  influence_->learn_input(task.id, is_exact_ ? work : std::min(work, earlier), reaction);
}

}  // namespace tactus::detail
