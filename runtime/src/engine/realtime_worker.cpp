// Deadlines can put a model's work off past later work that depends on it. A model without
// deadlines then waits, and so stays exact. One with deadlines treats the laggard like a worker
// that is behind.
#include "engine/realtime_worker.hpp"

#include <algorithm>
#include <utility>

namespace tactus::detail {
namespace {

std::vector<Task> tasks_of(std::span<Atomic* const> models, std::span<const std::uint32_t> ranks) {
  std::vector<Task> tasks(models.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    tasks[i].model = models[i];
    tasks[i].rank = ranks[i];
  }
  return tasks;
}

Duration window_of(const Options& options, bool observes) {
  const bool in_order = options.ordered_observers || options.mode == Mode::predict;
  return observes && in_order ? infinity : options.window;
}

}  // namespace

RealtimeWorker::RealtimeWorker(std::uint32_t index, const Context& context)
    : Worker{index, context},
      pace_{context.pace},
      influence_{context.influence},
      tasks_{tasks_of(context.models[index], context.plan->crews[index])},
      performer_{index, context, clock(), pool()},
      timers_{tasks_.size()},
      window_{*context.plan, index, mailbox(), *context.pace,
              window_of(*context.options, observes())},
      precedence_{*context.plan, index, tasks_.size()},
      controller_{index,
                  context.plan->crews[index],
                  performer_.rules(),
                  *context.influence,
                  context.boards,
                  !observes() && !mailbox().incoming().empty()},
      touched_{tasks_.size()},
      followers_(tasks_.size()),
      awaited_(tasks_.size(), none),
      impatient_{tasks_.size()} {}

RealtimeWorker::~RealtimeWorker() {
  agenda_.for_each([](Parcel& parcel) { parcel.release_boxes(); });
  for (Task& task : tasks_) performer_.drop(task.tray, task.tray.all().size());
}

void RealtimeWorker::start_models() {
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    performer_.start(tasks_[model]);
    plan_next_state(model);
  }
  controller_.publish_slack();
}

Turn RealtimeWorker::advance() {
  publish_news();
  // The clock is read before the links, or a stall between the two could close a window unseen.
  const WallTime now = clock().now();
  receive();
  const Time end = control().end();
  release(now, end);
  examine(now);

  const Controller::Decision decision = controller_.decide(now);
  if (decision.verb != Controller::Decision::Verb::rest) {
    run(decision.model, decision.verb == Controller::Decision::Verb::discard);
    return {};
  }
  // Until it is published, what was received counts as in transit and may have spoilt a survey.
  if (has_news()) return {};

  Turn wait{Turn::Outcome::idle};
  if (precedence_.floor().time >= end && next_release() >= end && decision.until.is_infinite()) {
    wait = wind_down(end);
    if (wait.outcome != Turn::Outcome::idle) return wait;
  } else {
    if (window_.holds_any()) wait.interest.kind = Interest::Kind::any;
    wait.due = std::min({decision.until, window_closes_,
                         pace_->wall(impatient_.least_or(infinity)) + window_.size(),
                         next_release() < end ? pace_->wall(next_release()) : infinity});
  }
  performer_.rest_until(wait.due);
  wait.due = std::min(wait.due, next_mail(now));
  return wait;
}

Time RealtimeWorker::next_release() const {
  return std::min(timers_.least_or(never), agenda_.next()).time;
}

void RealtimeWorker::release(WallTime now, Time end) {
  // A stopped run resumes at a new epoch, by which what it had released would not yet be due.
  const auto is_due = [&](Tag tag) {
    if (tag.time >= end || (tag.time > released_ && pace_->wall(tag.time) > now)) return false;
    released_ = std::max(released_, tag.time);
    return true;
  };
  while (is_due(timers_.least_or(never))) {
    const std::uint32_t model = timers_.pop();
    tasks_[model].timer_is_due = true;
    touch(model);
  }
  for (Tag tag = agenda_.next(); is_due(tag); tag = agenda_.next()) {
    opened_.clear();
    agenda_.take(tag, opened_);
    for (Parcel* parcel : opened_) {
      parcel->for_each([&](Envelope& envelope) {
        Task& task = tasks_[envelope.address.model];
        const bool comes_first = tag < task.tray.next();
        task.tray.add({tag, &envelope, parcel});
        if (comes_first) touch(envelope.address.model);
      });
    }
  }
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
    impatient_.erase(model);
    controller_.remove(model);
    awaited_[model] = none;
    if (tasks_[model].has_job() && !window_.hold(model, tasks_[model].need()))
      await_precedence(model, now);
  });
  freed_.clear();
  window_closes_ = window_.let_go(now, freed_);
  for (const std::uint32_t model : freed_) await_precedence(model, now);
  while (pace_->wall(impatient_.least_or(infinity)) + window_.size() <= now)
    make_ready(impatient_.pop());
}

void RealtimeWorker::await_precedence(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  const bool is_urgent = task.is_timed && !window_.size().is_infinite();
  // An output with a deadline goes out on time, whatever is waiting behind it.
  const auto blocker =
      is_urgent && task.computes_next() ? std::nullopt : precedence_.blocker_of(model, tasks_);
  if (!blocker || (is_urgent && can_overtake(tasks_[*blocker]))) {
    make_ready(model);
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
    impatient_.set(model, task.next().time);
  }
  awaited_[model] = *blocker;
  followers_[*blocker].push_back(model);
}

/// Optional work must not hold up mandatory work, and a computation that is anchored at its
/// completion sends only for a later time.
bool RealtimeWorker::can_overtake(const Task& task) const {
  const bool sends_later =
      performer_.rules().anchors_at_completion() && task.terms.cost > Duration{};
  return task.computes_next() && (task.terms.next.is_optional() || sends_later);
}

void RealtimeWorker::make_ready(std::uint32_t model) {
  using enum Controller::Kind;
  const Task& task = tasks_[model];
  awaited_[model] = none;
  if (task.computes_next()) {
    const bool holds_input =
        !task.tray.empty() && influence_->declared(task.rank).reaction != nullptr;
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
    open_outbox();
    dispatch(performer_.compute(task, discard));
    // Its transition may have to wait, and must not hide the work that follows it meanwhile.
    controller_.enter(model, task.terms.following(), performer_.next_start(task));
  } else if (performer_.transit(task)) {
    plan_next_state(model);
  }
  touch(model);
  for (const std::uint32_t follower : followers_[model]) {
    if (awaited_[follower] == model) touched_.insert(follower);
  }
  followers_[model].clear();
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
WallTime RealtimeWorker::next_mail(WallTime now) {
  WallTime first = infinity;
  if (observes()) return first;
  for (const ReceivingEnd& link : mailbox().incoming()) {
    const WallTime expected = pace_->wall(link.outlook().time);
    if (expected > now) first = std::min(first, expected);
  }
  return first;
}

Tag RealtimeWorker::floor() const {
  return std::min({precedence_.floor(), timers_.least_or(never), agenda_.next()});
}

void RealtimeWorker::add_to(Report& report) const {
  Worker::add_to(report);
  performer_.add_to(report);
  report.workers[index()].models = tasks_.size();
  agenda_.for_each([&](const Parcel& parcel) { report.messages.pending += parcel.count; });
  for (const Task& task : tasks_) {
    report.messages.pending += task.tray.all().size();
    if (!task.is_open && !task.timer_is_due) continue;
    ComputationCounts& counts = task.terms.next.is_optional() ? report.optional : report.mandatory;
    ++counts.released;
    ++counts.pending;
  }
}

}  // namespace tactus::detail
