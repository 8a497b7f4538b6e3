// Deadlines can put a model's work off past later work that depends on it. A model without
// deadlines then waits, and so stays exact. One with deadlines treats the laggard like a worker
// that is behind.
#include "realtime/realtime_worker.hpp"

#include <algorithm>
#include <utility>

namespace tactus::detail {
namespace {

Duration window_of(const Context& context, bool observes) {
  const Options& options = *context.options;
  const bool in_order = options.ordered_observers || options.mode == Mode::predict;
  return observes && in_order ? infinity : context.window;
}

}  // namespace

RealtimeWorker::RealtimeWorker(std::uint32_t index, const Context& context)
    : Worker{index, context},
      pace_{context.pace},
      influence_{context.influence},
      tasks_{tasks_of(context.models[index], context.plan->leaves_on[index])},
      job_runner_{index, context, clock(), pool()},
      timers_{tasks_.size()},
      window_{*context.plan, index, mailbox(), *context.pace, window_of(context, observes())},
      precedence_{*context.plan, index, tasks_.size()},
      controller_{index,
                  context.plan->leaves_on[index],
                  job_runner_.rules(),
                  *context.influence,
                  context.boards,
                  !observes() && !mailbox().incoming().empty()},
      has_outside_input_{!context.link_graph->input_bounds().empty()},
      touched_{tasks_.size()},
      wait_lists_{tasks_.size()},
      window_waits_{tasks_.size()} {
  if (context.link_graph->input_bounds().contains(index))
    live_inputs_.emplace(*this, context, tasks_);
}

RealtimeWorker::~RealtimeWorker() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
  for (Task& task : tasks_) job_runner_.drop(task.inputs, task.inputs.all().size());
}

void RealtimeWorker::start_models() {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    with_activities([&] { job_runner_.start(tasks_[model]); }, tasks_[model].present);
    plan_next_state(model);
  }
  controller_.publish_slack();
}

void RealtimeWorker::begin_run(Time from) {
  if (live_inputs_) live_inputs_->begin_run(from);
  Worker::begin_run(from);
}

Turn RealtimeWorker::advance() {
  publish_news();
  // The clock is read before the links, or a stall between the two could close a window unseen.
  const WallTime now = live_inputs_ ? live_inputs_->take_in() : clock().now();
  receive();
  const Time end = control().end();
  if (!release(now, end)) return {};
  examine(now);

  const Controller::Decision decision = controller_.decide(now);
  if (decision.verb != Controller::Decision::Verb::rest) {
    run(decision.model, decision.verb == Controller::Decision::Verb::discard);
    return {};
  }
  // Until it is published, what was received counts as in transit and may have spoilt a scan.
  if (has_news() || (live_inputs_ && live_inputs_->may_have_more(end))) return {};
  return rest(now, end, decision.until);
}

Turn RealtimeWorker::rest(WallTime now, Time end, WallTime next_decision) {
  Turn wait{Turn::Outcome::idle};
  if (std::min({precedence_.floor().time, next_release(), outside_horizon()}) >= end &&
      next_decision.is_infinite()) {
    wait = wind_down(end);
    if (wait.outcome != Turn::Outcome::idle) return wait;
  } else {
    wait.due = std::min({next_decision, window_closes_,
                         pace_->wall(window_waits_.least_or(infinity)) + window_.size(),
                         next_release() < end ? pace_->wall(next_release()) : infinity,
                         outside_horizon() < end ? pace_->wall(end) : infinity});
    if (window_.holds_any()) {
      wait.interest.kind = Interest::Kind::any;
      // Where a worker takes outside input, the clock alone can free a job.
      const WallTime passed = pace_->wall(unreached());
      if (has_outside_input_ && passed > now) wait.due = std::min(wait.due, passed);
    }
  }
  job_runner_.rest_until(wait.due);
  wait.due = std::min(wait.due, next_message(now));
  return wait;
}

Time RealtimeWorker::next_release() const {
  return std::min({timers_.least_or(never), agenda_.next(), next_activity()}).time;
}

/// False if the run was stopped before all that is due had been released.
bool RealtimeWorker::release(WallTime now, Time end) {
  // A stopped run resumes at a new epoch, by which what it had released would not yet be due.
  const auto is_due = [&](Tag tag) {
    if (tag.time >= end || (tag.time > released_ && pace_->wall(tag.time) > now)) return false;
    released_ = std::max(released_, tag.time);
    return true;
  };
  while (is_due(next_activity())) {
    if (!post_activity()) return false;
  }
  while (is_due(timers_.least_or(never))) {
    const std::uint32_t model = timers_.pop();
    tasks_[model].timer_is_due = true;
    touch(model);
  }
  for (Tag tag = agenda_.next(); is_due(tag); tag = agenda_.next()) {
    opened_.clear();
    agenda_.take(tag, opened_);
    for (MessageBlock* block : opened_) {
      block->for_each([&](Envelope& envelope) {
        Task& task = tasks_[envelope.address.model];
        const bool comes_first = tag < task.inputs.next();
        task.inputs.add({tag, &envelope, block});
        if (comes_first) touch(envelope.address.model);
      });
    }
  }
  return true;
}

void RealtimeWorker::touch(std::uint32_t model) {
  // The observers have no state that a late value could upset, so each keeps its own time.
  if (observes()) tasks_[model].present = {Time{}, -1};
  precedence_.update(model, tasks_[model]);
  touched_.insert(model);
}

/// Takes each job that has changed back to the first gate, and each job as far on as it can go.
void RealtimeWorker::examine(WallTime now) {
  touched_.drain([&](std::uint32_t model) {
    window_.forget(model);
    window_waits_.erase(model);
    controller_.remove(model);
    wait_lists_.remove(model);
    if (tasks_[model].has_job() && !window_.hold(model, tasks_[model].need()))
      await_precedence(model, now);
  });
  freed_.clear();
  window_closes_ = window_.let_go(now, freed_);
  for (const std::uint32_t model : freed_) await_precedence(model, now);
  while (pace_->wall(window_waits_.least_or(infinity)) + window_.size() <= now)
    make_ready(window_waits_.pop());
}

void RealtimeWorker::await_precedence(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  const bool is_urgent = task.is_timed && !window_.size().is_infinite();
  // An output with a deadline goes out on time, whatever is waiting behind it.
  const auto blocker =
      is_urgent && task.computes_next() ? std::nullopt : precedence_.blocker_of(model, tasks_);
  if (!blocker || (is_urgent && can_overtake(tasks_[*blocker]))) {
    gather(model, now);
    return;
  }
  // A model with no timer loses nothing by waiting for the outputs of its own instant.
  const Task& other = tasks_[*blocker];
  const bool completes_bag = task.timer == never && other.next().time == task.next().time;
  if (is_urgent && !completes_bag) {
    if (pace_->wall(task.next().time) + window_.size() <= now) {
      make_ready(model);
      return;
    }
    window_waits_.set(model, task.next().time);
  }
  wait_lists_.add(model, *blocker);
}

/// Optional work must not hold up mandatory work, and a computation that is anchored at its
/// completion sends only for a later time.
bool RealtimeWorker::can_overtake(const Task& task) const {
  const bool sends_later =
      job_runner_.rules().anchors_at_completion() && task.terms.cost > Duration{};
  return task.computes_next() && (task.terms.next.is_optional() || sends_later);
}

void RealtimeWorker::gather(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  if (task.gathers && !task.computes_next() && !window_.size().is_infinite() &&
      pace_->wall(task.next().time) + window_.size() > now) {
    window_waits_.set(model, task.next().time);
  } else {
    make_ready(model);
  }
}

void RealtimeWorker::make_ready(std::uint32_t model) {
  using enum Controller::Kind;
  const Task& task = tasks_[model];
  wait_lists_.remove(model);
  if (task.computes_next()) {
    const bool holds_input =
        !task.inputs.empty() && influence_->declared(task.rank).reaction != nullptr;
    controller_.add(model, computation, task.next(), holds_input);
  } else {
    controller_.add(model, task.is_open || observes() ? sequel : input, task.next());
  }
}

void RealtimeWorker::run(std::uint32_t model, bool discard) {
  Task& task = tasks_[model];
  present_ = std::max(present_, task.next().time);
  if (task.computes_next()) {
    timers_.erase(model);
    const Verdict unless_discarded =
        job_runner_.is_too_late(task) ? Verdict::terminate : Verdict::run;
    open_outbox();
    dispatch(job_runner_.compute(task, discard ? Verdict::discard : unless_discarded));
    // Its transition may have to wait, and must not hide the work that follows it meanwhile.
    controller_.enter(model, task.terms.following(), job_runner_.next_start(task));
  } else {
    transit(model);
  }
  touch(model);
  wait_lists_.for_each_of(model, [this](std::uint32_t follower) { touched_.insert(follower); });
}

void RealtimeWorker::transit(std::uint32_t model) {
  Task& task = tasks_[model];
  const auto make_transition = [&] {
    if (job_runner_.transit(task)) plan_next_state(model);
  };
  for (const Address& replaced : with_activities(make_transition, task.present)) {
    job_runner_.withdraw(tasks_[replaced.model], replaced.input);
    if (live_inputs_) live_inputs_->reopen();
  }
}

void RealtimeWorker::plan_next_state(std::uint32_t model) {
  const Task& task = tasks_[model];
  controller_.enter(model, task.terms, task.present.time);
  if (task.timer == never) {
    timers_.erase(model);
  } else {
    timers_.set(model, task.timer);
  }
}

/// Only the observers are ever asked to.
void RealtimeWorker::take_steps_before(Time time) {
  release(infinity, time);
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    while (tasks_[model].next().time < time) run(model, false);
  }
}

/// When a neighbour's next event could bring a message, so as to be awake for it.
WallTime RealtimeWorker::next_message(WallTime now) {
  WallTime first = infinity;
  if (observes()) return first;
  for (const ReceivingEnd& link : mailbox().incoming()) {
    const WallTime expected = pace_->wall(link.outlook().time);
    if (expected > now) first = std::min(first, expected);
  }
  return first;
}

Tag RealtimeWorker::floor() const {
  return std::min({precedence_.floor(), timers_.least_or(never), agenda_.next(), next_activity()});
}

void RealtimeWorker::add_to(Report& report) const {
  Worker::add_to(report);
  job_runner_.add_to(report, tasks_, agenda_);
}

void RealtimeWorker::add_to(RecordedRun& recorded) const {
  if (const auto& recorder = job_runner_.recorder()) recorder->add_to(recorded, tasks_, agenda_);
}

}  // namespace tactus::detail
