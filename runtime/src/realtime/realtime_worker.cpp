// What a job changes is published at the start of the next turn, which on a simulated core is when
// the job has ended.
#include "realtime/realtime_worker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cstring>
#include <utility>

#include "realtime/advice.hpp"
#include "realtime/fetch_ahead.hpp"

namespace tactus::detail {

RealtimeWorker::RealtimeWorker(std::uint32_t index, const Context& context, Preemption& preemption)
    : Worker{index, context},
      options_{context.options},
      pace_{context.pace},
      influence_{context.influence},
      resumed_{context.resumed},
      global_queue_{context.plan->workers > 1 && options_->admission != Admission::off
                        ? &preemption.queue
                        : nullptr},
      tasks_{tasks_of(context.models[index], *context.plan, index)},
      job_runner_{index, context, clock(), pool()},
      timers_{tasks_.size()},
      feed_{*this, context, tasks_, agenda_, job_runner_},
      controller_{feed_.forecast(), job_runner_.rules(), *context.influence, context.boards,
                  !mailbox().incoming().empty()},
      gates_{index, context, tasks_, mailbox(), controller_, context.window},
      core_{*this, context, controller_, preemption},
      preemptible_{index, context, core_, preemption},
      has_outside_input_{!context.link_graph->input_bounds().empty()} {
  if (context.link_graph->input_bounds().contains(index))
    live_inputs_.emplace(*this, context, tasks_);
}

RealtimeWorker::~RealtimeWorker() {
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
  for (Task& task : tasks_) job_runner_.drop(task.inputs, task.inputs.all().size());
}

void RealtimeWorker::share_outlooks(const std::vector<std::vector<ModelId>>& ids_on,
                                    OutlookBoard& board) {
  if (tasks_.empty()) return;
  feed_.share(ids_on, board);
  count_sends_in(*feed_.forecast().writer());
  gates_.use(*feed_.forecast().search(), ids_on[index()]);
}

void RealtimeWorker::begin_run(Time from) {
  left_at_.reset();
  if (live_inputs_) live_inputs_->begin_run(from);
  controller_.publish_slack();
  if (options_->admission == Admission::guarded && influence_->has_optional_work())
    feed_.activate();
  feed_.begin_run();
  feed_.flush();
  core_.begin_run();
  preemptible_.begin_run();
  Worker::begin_run(from);
}

void RealtimeWorker::end_run() {
  if (const auto postponed = std::exchange(postponed_, std::nullopt)) touch(postponed->model);
  if (core_.is_engaged() && !clock().is_simulated()) core_.end_run();
  if (!control().stopping()) return;
  for (Task& task : tasks_) task.has_missed = job_runner_.is_overdue(task);
}

Turn RealtimeWorker::after_fault() {
  if (core_.is_engaged()) core_.end_run();
  if (global_queue_ != nullptr && !left_at_) global_queue_->leave();
  return {Turn::Outcome::finished};
}

Turn RealtimeWorker::advance() {
  if (left_at_) return run_others_jobs();
  feed_.flush();
  publish_news();
  // A flood that has had to give way would otherwise keep the run from ending.
  const WallTime last_intake =
      controller_.notes().has_put_off_input ? pace_->wall(control().end()) : infinity;
  // The clock is read before the links, or a stall between the two could close a window unseen.
  const WallTime now = live_inputs_ ? live_inputs_->take_in(last_intake) : clock().now();
  job_runner_.note_time(now);
  receive();
  const Time end = control().end();
  if (end != end_) move_end(end);
  if (core_.is_engaged()) {
    core_.wake(now);
    preemptible_.take_back([this](std::uint32_t model) { touch(model); });
  }
  if (!release(now, end)) return {};
  feed_.flush();
  const auto fetch = [this](std::uint32_t model) {
    prefetch_head(tasks_[model]);
    controller_.prefetch(model);
  };
  for_each_fetched(gates_.examine(now, end), fetch,
                   [&](std::uint32_t model) { make_ready(model, now); });
  for (const std::uint32_t model : gates_.take_endangered(now)) make_ready(model, now);

  const Controller::Decision decision = decide(now, end);
  if (decision.verb != Controller::Decision::Verb::rest) {
    if (tasks_[decision.model].due() >= control().until() && clock().is_simulated() &&
        end.is_infinite()) {
      postponed_ = decision;
      return {Turn::Outcome::halted};
    }
    if (tasks_.size() > cached_tasks) fetch_next_jobs();
    run(decision.model, decision.verb == Controller::Decision::Verb::discard, now);
    return {};
  }
  // Until it is published, what was received counts as in transit and may have spoilt a scan.
  if (has_news() || (live_inputs_ && live_inputs_->may_have_more(end))) return {};
  return rest(now, end, decision);
}

/// Whether a job that has been released is part of the run depends on the run's end.
void RealtimeWorker::move_end(Time end) {
  if (released_ < std::min(std::exchange(end_, end), end)) return;
  postponed_.reset();
  for (std::uint32_t model = 0; model < tasks_.size(); ++model) {
    if (tasks_[model].has_job()) touch(model);
  }
}

inline Controller::Decision RealtimeWorker::decide(WallTime now, Time end) {
  if (const auto postponed = std::exchange(postponed_, std::nullopt)) [[unlikely]] {
    controller_.remove(postponed->model);
    return *postponed;
  }
  return controller_.decide(now, end,
                            core_.is_engaged() ? core_.rivals(now) : Controller::Rivals{});
}

/// A task tells where its model and its state are, and so is fetched a job before they are.
void RealtimeWorker::fetch_next_jobs() {
  constexpr std::size_t model_lines = 7;
  constexpr std::size_t profile_lines = 4;  // With what has been learnt, which lies behind it.
  const auto [first, second] = controller_.first_in_line();
  if (std::exchange(fetched_, first) == first || first == none) return;
  if (second != none) {
    prefetch_object(tasks_[second]);
    controller_.prefetch(second);
    if (feed_.forecast().is_active()) prefetch_object(feed_.forecast()[second]);
  }
  if (const OutlookWriter* const writer = feed_.forecast().writer()) writer->prefetch(first);
  const Task& task = tasks_[first];
  prefetch_lines<model_lines>(task.model);
  prefetch_lines<profile_lines>(&influence_->inputs(task.id));
  if (const State* const state = task.terms.next.state()) prefetch_object(*state);
}

Turn RealtimeWorker::rest(WallTime now, Time end, const Controller::Decision& decision) {
  Turn wait{Turn::Outcome::idle};
  if (std::min({gates_.floor().time, next_release(), outside_horizon()}) >= end &&
      decision.until.is_infinite()) {
    wait = wind_down(end);
    if (wait.outcome == Turn::Outcome::finished) {
      left_at_ = now;
      if (global_queue_ != nullptr) global_queue_->leave();
      return run_others_jobs();
    }
    if (wait.outcome != Turn::Outcome::idle) return wait;
  } else {
    wait.due = std::min({decision.until, gates_.next_opening(),
                         next_release() < end ? pace_->wall(next_release()) : infinity,
                         outside_horizon() < end ? pace_->wall(end) : infinity});
    if (decision.awaits_news || gates_.awaits_other_workers())
      wait.interest.kind = Interest::Kind::any;
    // Where a worker takes outside input, the clock alone can free a job.
    if (const WallTime passed = pace_->wall(released_ + Duration::from_ns(1));
        gates_.awaits_other_workers() && has_outside_input_ && passed > now)
      wait.due = std::min(wait.due, passed);
  }
  if (core_.is_engaged()) {
    core_.resume(now, wait);
    watch_for_runaways(now, end, wait);
  }
  job_runner_.rest_until(wait.due);
  wait.due = std::min(wait.due, next_message(now));
  return wait;
}

/// For a worker that has done its own part of the run.
Turn RealtimeWorker::run_others_jobs() {
  const WallTime now = clock().now();
  const bool is_last = global_queue_ == nullptr || global_queue_->have_all_left();
  Turn wait{is_last ? Turn::Outcome::finished : Turn::Outcome::idle, infinity, {}, true};
  if (core_.is_engaged()) {
    core_.wake(now);
    // One that was released after the end is left for the next run.
    preemptible_.take_back([this](std::uint32_t model) { touch(model); });
    if (is_last) {
      core_.rewind(clock());
    } else {
      core_.resume(now, wait);
    }
  } else if (is_last) {
    clock().go_back_to(left_at_.value_or(now));
  }
  return wait;
}

/// The run cannot reach its end while an output is under way, so one that will not stop stops it.
void RealtimeWorker::watch_for_runaways(WallTime now, Time end, Turn& wait) {
  if (clock().is_simulated()) return;
  WallTime limit = pace_->wall(end) + time_to_stop;
  if (limit <= now) limit = std::min(preemptible_.first_runaway().first, now) + time_to_stop;
  if (limit <= now) control().stop();
  wait.due = std::min(wait.due, limit);
}

Time RealtimeWorker::next_release() const {
  return std::min(std::min(timers_.least_or(never).time, agenda_.next().time),
                  next_activity().time);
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
  timed_out_.clear();
  while (is_due(timers_.least_or(never))) timed_out_.push_back(timers_.pop());
  const auto fetch = [this](std::uint32_t model) { prefetch_head(tasks_[model]); };
  for_each_fetched(timed_out_, fetch, [this](std::uint32_t model) {
    tasks_[model].timer_is_due = true;
    touch(model);
  });
  for (Tag tag = agenda_.next(); is_due(tag); tag = agenda_.next()) release_messages(tag);
  return true;
}

void RealtimeWorker::release_messages(Tag tag) {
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

void RealtimeWorker::make_ready(std::uint32_t model, WallTime now) {
  using enum Controller::Kind;
  const Task& task = tasks_[model];
  Controller::Job job{sequel, task.next()};
  if (task.is_running) {
    const std::optional<Controller::Job> returned = job_of_running(model, now);
    if (!returned) return;
    job = *returned;
  } else if (task.computes_next()) {
    job = preemptible_.takes(task) ? exchange_of(task)
                                   : Controller::Job{computation, task.next(), holds_input(task)};
  } else if (!task.is_open) {
    job = {input, task.next(), false,
           task.inputs.all().front().envelope->address.source == from_outside};
  }
  if (!feed_.forecast().is_active() &&
      (controller_.needs_forecast(model, job) ||
       (controller_.offers_idle_time() && influence_->has_optional_work())))
    feed_.activate();
  controller_.add(model, job, now);
}

/// Whether an input that can start mandatory work waits for its optional computation.
bool RealtimeWorker::holds_input(const Task& task) const {
  return !task.inputs.empty() && task.terms.next.is_optional() &&
         influence_->has_protected_inputs(task.id) &&
         (influence_->reacts(task.id) || influence_->has_deadlines());
}

/// The job that hands its preemptible computation over, or takes it back.
Controller::Job RealtimeWorker::exchange_of(const Task& task) const {
  const bool can_wait = task.terms.next.is_optional() && options_->mode == Mode::realtime &&
                        options_->admission != Admission::off &&
                        !influence_->has_deadline_at_stake(task.id);
  return {can_wait ? Controller::Kind::optional_sequel : Controller::Kind::sequel, task.next()};
}

/// Nothing until the preemptible computation is back.
std::optional<Controller::Job> RealtimeWorker::job_of_running(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  const PreemptibleJob* const returned = preemptible_.returned(model);
  if (returned == nullptr) {
    if (!task.inputs.empty() && influence_->reacts(task.id) &&
        influence_->has_deadline_at_stake(task.id))
      preemptible_.stop_if_optional(model, now);
    return std::nullopt;
  }
  if (!returned->order().is_optional || returned->verdict() != Verdict::run ||
      options_->admission != Admission::guarded)
    return exchange_of(task);
  // A costly transition, and the mandatory work that an optional output starts, must still be
  // admitted.
  bool needs_room = task.learnt.transition_cost > Duration{};
  influence_->for_each_effect(task.id, task.terms.next.state(),
                              [&](const Influence::Effect&) { needs_room = true; });
  if (!needs_room) return exchange_of(task);
  return Controller::Job{Controller::Kind::computation, task.next(), holds_input(task), false,
                         task.learnt.transition_cost};
}

/// On this worker's own thread.
Duration RealtimeWorker::cost_of_next(const Task& task) const {
  if (task.computes_next())
    return task.is_running || preemptible_.takes(task) ? Duration{} : task.terms.most_cost();
  if (task.inputs.next() > task.next()) return {};
  return std::max(influence_->input_cost(task.id), influence_->inputs(task.id).most_cost);
}

/// For a computation that is not discarded.
Verdict RealtimeWorker::verdict_for(std::uint32_t model, WallTime now) const {
  const Task& task = tasks_[model];
  if (!task.is_running)
    return !preemptible_.takes(task) && job_runner_.is_too_late(task) ? Verdict::terminate
                                                                      : Verdict::run;
  // It may have ended in time on another core, while this worker was busy.
  const PreemptibleJob& job = *preemptible_.returned(model);
  const bool is_late =
      (job.order().is_optional || task.terms.next.is_firm()) && now > pace_->wall(task.deadline);
  return is_late && job.verdict() == Verdict::run ? Verdict::terminate : job.verdict();
}

void RealtimeWorker::run(std::uint32_t model, bool discard, WallTime now) {
  Task& task = tasks_[model];
  assert(task.has_job() && task.due() < end_);
  present_ = std::max(present_, task.next().time);
  handled_ = std::max(handled_, task.due());
  const bool computes = task.computes_next();
  Verdict verdict = Verdict::run;
  if (computes) verdict = discard ? Verdict::discard : verdict_for(model, now);
  const bool hands_over = computes && !task.is_running && !discard && preemptible_.takes(task);
  if (verdict == Verdict::run && !task.is_running) feed_.note_start(model, now, hands_over);
  if (core_.is_engaged())
    core_.preempt(now, verdict == Verdict::run ? cost_of_next(task) : Duration{});

  if (hands_over) {
    preemptible_.hand_over(model, task);
  } else if (computes) {
    if (verdict == Verdict::run && !task.is_running && task.terms.next.is_preemptible()) {
      preemptible_.run_here(model, task);
      verdict = preemptible_.returned(model)->verdict();
    }
    compute(model, verdict);
  } else {
    transit(model);
  }
  touch(model);
  gates_.touch_followers(model);
}

void RealtimeWorker::compute(std::uint32_t model, Verdict verdict) {
  Task& task = tasks_[model];
  PreemptibleJob* const job = task.is_running ? preemptible_.returned(model) : nullptr;
  timers_.erase(model);
  open_outbox();
  const Tag sent_in = job_runner_.compute(task, verdict);
  dispatch(sent_in);
  if (job != nullptr) {
    job->take_messages(verdict, [&](std::uint32_t to, Duration delay, MessageBlock& block) {
      MessageBlock* const copy = pool().take(block.bytes);
      copy->count = block.count;
      copy->bytes = block.bytes;
      std::memcpy(copy->data(), block.data(), block.bytes);
      send(to, sent_in.delayed(delay), copy);
    });
  }
  // Its transition may have to wait, and must not hide the work that follows it meanwhile.
  feed_.note_state(model);
}

void RealtimeWorker::transit(std::uint32_t model) {
  Task& task = tasks_[model];
  const auto make_transition = [&] {
    const std::size_t messages = task.inputs.all().size();
    // Anchored at completion, a bag can have messages that were due later than its first.
    if (options_->anchor == Anchor::completion) {
      for (const PendingMessage& message : task.inputs.up_to(task.next()))
        handled_ = std::max(handled_, message.tag.time);
    }
    const bool enters = job_runner_.transit(task);
    feed_.note_transition(model, messages - task.inputs.all().size());
    if (enters) plan_next_state(model);
  };
  for (const Address& replaced : with_activities(make_transition, task.present)) {
    const std::size_t messages = tasks_[replaced.model].inputs.all().size();
    job_runner_.withdraw(tasks_[replaced.model], replaced.input);
    feed_.note_activity(replaced.model, messages);
    if (live_inputs_) live_inputs_->reopen();
  }
}

void RealtimeWorker::plan_next_state(std::uint32_t model) {
  const Task& task = tasks_[model];
  // A state that another engine began is older than the task's present.
  const Time start =
      task.deadline.is_infinite() ? task.present.time : task.deadline - task.terms.next.deadline();
  controller_.enter(model, task.terms, start);
  feed_.note_state(model);
  if (task.terms.next.is_preemptible()) preemptible_.expect(task);
  if (task.timer == never) {
    timers_.erase(model);
  } else {
    timers_.set(model, task.timer);
  }
}

/// When a neighbour's next event could bring a message, so as to be awake for it.
WallTime RealtimeWorker::next_message(WallTime now) {
  WallTime first = infinity;
  for (const ReceivingEnd& link : mailbox().incoming()) {
    const WallTime expected = pace_->wall(link.outlook().time);
    if (expected > now) first = std::min(first, expected);
  }
  return first;
}

Tag RealtimeWorker::floor() const {
  return std::min({gates_.floor(), timers_.least_or(never), agenda_.next(), next_activity()});
}

bool RealtimeWorker::has_work_before(Time time) const {
  const auto is_due = [time](const Task& task) { return task.has_job() && task.due() < time; };
  return floor().time < time ||
         (options_->anchor == Anchor::completion && std::ranges::any_of(tasks_, is_due));
}

/// A simulated core may have released jobs that it left for the next run.
Time RealtimeWorker::unreached() const {
  const bool is_simulated = options_->mode == Mode::predict;
  return (is_simulated
              ? std::max(handled_, std::min(released_, control().until() - Duration::from_ns(1)))
              : released_) +
         Duration::from_ns(1);
}

std::optional<Time> RealtimeWorker::halted_at() const {
  return postponed_ ? std::optional{tasks_[postponed_->model].due()} : std::nullopt;
}

void RealtimeWorker::add_ready_jobs(Report& report) const {
  job_runner_.add_ready_jobs(report, tasks_);
}

void RealtimeWorker::add_to(Report& report) const {
  Worker::add_to(report);
  job_runner_.add_to(report, tasks_, agenda_);
  add_advice(report, tasks_, *influence_, controller_.notes(), options_->admission);
  if (const auto [since, model] = preemptible_.first_runaway(); !since.is_infinite()) {
    report.warnings.push_back(
        fmt::format("{}: its output is still running, {} after it was asked to stop, and the "
                    "runtime's destructor will wait for it; "
                    "have it look at stop_requested()",
                    tasks_[model].model->path(), to_string(time_to_stop)));
  }
}

void RealtimeWorker::add_profile(std::vector<Profiler>& profiles) const {
  profiles.push_back(job_runner_.profile(tasks_));
}

void RealtimeWorker::add_to(RecordedRun& recorded) const {
  if (const auto& recorder = job_runner_.recorder()) recorder->add_to(recorded, tasks_, agenda_);
}

void RealtimeWorker::add_to(RecordedRun& recorded, Tag tag, const Envelope& envelope) const {
  const Task& task = tasks_[envelope.address.model];
  withhold(recorded, task.id, task.present, tag, envelope);
}

}  // namespace tactus::detail
