// A computation ends when its output and its transition have both been done. Time spent between
// them, waiting for the rest of a bag, is not held against its deadline.
#include "worker/job_runner.hpp"

#include <algorithm>
#include <cassert>

#include "model/access.hpp"
#include "model/dangling.hpp"

namespace tactus::detail {
namespace {

/// What the runtime itself takes for each job on the real clock, with room to spare.
constexpr Duration real_overhead = std::chrono::microseconds{3};

const InputTerms no_input;

Rules rules_of(const Context& context) {
  const Options& options = *context.options;
  if (options.mode == Mode::predict) return {&options, context.pace, {}, {}};
  return {&options, context.pace, real_overhead, options.safety_margin};
}

bool is_timed(const Next& next) { return next.is_optional() || !next.deadline().is_infinite(); }

}  // namespace

JobRunner::JobRunner(std::uint32_t worker, const Context& context, Clock& clock, BlockPool& pool,
                     const Playback* playback)
    : worker_{worker},
      rules_{rules_of(context)},
      clock_{&clock},
      pool_{&pool},
      influence_{context.influence},
      control_{context.control},
      first_states_{context.first_states},
      resumed_{context.resumed},
      journal_{context.journal},
      profiler_{worker},
      track_{context.track(worker)},
      log_{context.log},
      chain_notes_{worker, context},
      learner_{*context.influence, clock.is_simulated()},
      stopwatch_{clock},
      bags_{context.inputs},
      playback_{playback},
      keeps_records_{journal_ != nullptr} {
  lateness_.reserve();
  if (context.max_recorded_bytes) recorder_.emplace(context, *context.max_recorded_bytes);
}

template <class Transition>
Next JobRunner::call(const Task& task, TransitionRecord::Kind kind, Transition transition) const {
  if (log_ == nullptr) [[likely]]
    return transition();
  return log_->note(worker_, *task.model, task.present, kind, transition);
}

void JobRunner::start(Task& task) {
  task.is_on_chain = chain_notes_.follows(task);
  const InputProfile& inputs = influence_->inputs(task.id);
  if (const State* const reaction = inputs.terms.reaction)
    task.is_timed |= is_timed(reaction->terms);
  inputs.for_each_reaction([&task](const State& state) {
    task.is_timed |= !state.terms.is_optional() && is_timed(state.terms);
  });
  task.has_terms |= inputs.terms.wcet > Duration{};
  task.has_input_cost = inputs.most_cost > Duration{};

  if (resumed_ != nullptr) task.present.time = resumed_->now;
  const Timer* const timer = resumed_ != nullptr ? resumed_->timer_of(*task.model) : nullptr;
  if (timer == nullptr) Access::now(*task.model) = task.present.time;
  blame(task.present, true, task.id, *task.model, [&] {
    if (inputs.terms.min_interarrival < Duration{})
      throw Error{"its min_interarrival is negative: " + to_string(inputs.terms.min_interarrival)};
    if (timer != nullptr) {
      resume_timer(task, *timer);
      if (const TaskProgress* const progress = resumed_->progress_of(*task.model))
        resume_progress(task, *progress);
      return;
    }
    enter(task, call(task, TransitionRecord::Kind::start, [&] { return first_state(task); }), true);
  });
}

void JobRunner::resume_timer(Task& task, const Timer& timer) {
  if (!has_valid_terms(timer.terms)) refuse(timer.terms);
  // Anchored at completion, its state may have started later.
  if (const Time start = Access::now(*task.model); start > task.present.time)
    task.present = {start, 0};
  task.timer = timer.due;
  task.deadline = timer.deadline;
  if (timer.work_seed != 0) task.work_seed = timer.work_seed;
  take_terms(task, timer.terms, timer.repeats);
}

void JobRunner::resume_progress(Task& task, const TaskProgress& progress) {
  using enum TaskProgress::Stage;
  task.present = progress.present;
  task.has_missed = progress.has_missed;
  task.timer_is_due = progress.stage != open && task.timer.time < resumed_->now;
  if (progress.stage == running || progress.stage == returned) --task.present.step;
  if (progress.stage != open) return;

  task.is_open = true;
  Access::discarded(*task.model) = progress.verdict == Verdict::discard;
  Access::terminated(*task.model) = progress.verdict == Verdict::terminate;
  Access::confluence(*task.model) = unknown_confluence;
  task.has_record = progress.has_record;
  task.record = record_of(task, task.timer.time, {});
  task.record.job.release = progress.release;
  task.record.job.start = progress.start;
  task.record.job.end = progress.end;
  task.record.preempted = progress.preempted;
  judge_record(task, progress.verdict);
}

TaskProgress JobRunner::add_to(SnapshotWriter& snapshot, const Task& task) const {
  snapshot.add_timer(
      task.id, {task.timer, task.deadline, task.terms.next, task.terms.repeats, task.work_seed});
  for (const PendingMessage& message : task.inputs.all())
    snapshot.add_message(message.tag, *message.envelope, nullptr);

  TaskProgress progress{.present = task.present, .has_missed = is_overdue(task)};
  if (!task.is_open) return progress;
  progress.stage = TaskProgress::Stage::open;
  if (Access::discarded(*task.model)) progress.verdict = Verdict::discard;
  if (Access::terminated(*task.model)) progress.verdict = Verdict::terminate;
  progress.has_record = task.has_record;
  progress.release = task.record.job.release;
  progress.start = task.record.job.start;
  progress.end = task.record.job.end;
  progress.preempted = task.record.preempted;
  return progress;
}

Next JobRunner::first_state(Task& task) const {
  const auto known = first_states_->find(task.model);
  if (known == first_states_->end()) return Access::start(*task.model);
  const FirstState& first = known->second;
  if (first.failure) std::rethrow_exception(first.failure);
  Access::random(*task.model) = first.random;
  if (first.start_activities) first.start_activities();
  return first.next;
}

std::optional<Duration> JobRunner::work_of(const Task& task) {
  const State* const state = task.terms.next.state();
  if (state == nullptr) return std::nullopt;
  if (!state->max_work || !state->work) return state->work;
  const auto range = static_cast<std::uint64_t>((*state->max_work - *state->work).count());
  return *state->work +
         Duration::from_ns(static_cast<std::int64_t>(Random{task.work_seed}.below(range + 1)));
}

void JobRunner::hand_over(Task& task, const Execution& execution) {
  task.present = task.next();
  task.is_running = true;
  task.execution = &execution;
  Access::now(*task.model) = task.present.time;
}

bool JobRunner::is_too_late(const Task& task) const {
  const Next& next = task.terms.next;
  return next.is_firm() && clock_->now() + next.wcet() > rules_.pace->wall(task.deadline);
}

Tag JobRunner::compute(Task& task, Verdict verdict) {
  assert(task.computes_next());
  const Time release = task.timer.time;
  task.present = task.next();
  task.is_open = true;
  task.is_running = false;
  task.timer_is_due = false;
  Access::now(*task.model) = task.present.time;
  Access::discarded(*task.model) = verdict == Verdict::discard;
  Access::terminated(*task.model) = verdict == Verdict::terminate;
  count_job(task, 0);
  if (recorder_ && verdict != Verdict::run)
    recorder_->note(verdict == Verdict::discard ? Entry::Kind::discard : Entry::Kind::terminate,
                    task);

  const Next& next = task.terms.next;
  stopwatch_.start(task.is_timed);
  blame(task.present, false, task.id, *task.model, [&] {
    if (task.present.step >= rules_.options->max_steps) refuse_loop(rules_.options->max_steps);
    const Execution* const execution = task.execution;
    if (execution != nullptr && execution->failure) std::rethrow_exception(execution->failure);
    if (verdict != Verdict::run) return;
    if (execution == nullptr) spend(work_of(task), next.wcet());
    if (execution == nullptr || !execution->has_called_output) Access::output(*task.model);
  });
  ++task.work_seed;
  const Stopwatch::Lap lap = stopwatch_.stop(task.terms.cost);
  last_seen_ = lap.end;
  if (task.execution == nullptr) last_start_ = lap.start;
  task.has_record =
      keeps_records_ || task.is_on_chain || track_ != nullptr || learner_.attends_to(task);
  if (task.has_record) {
    open_record(task, verdict, record_of(task, release, lap));
    if (task.is_on_chain) chain_notes_.note_computation(task, verdict != Verdict::run);
  } else {
    lateness_.record(lap.start - std::min(rules_.pace->wall(release), lap.start));
  }
  return std::max(task.present, Tag{anchor(task, Entry::Kind::send)});
}

void JobRunner::open_record(Task& task, Verdict verdict, const Record& record) {
  task.record = record;
  if (task.execution != nullptr) task.execution->complete(task.record);
  judge_record(task, verdict);
  if (verdict != Verdict::discard)
    lateness_.record(task.record.job.start - task.record.job.release);
}

void JobRunner::judge_record(Task& task, Verdict verdict) const {
  JobRecord& job = task.record.job;
  job.is_optional = task.terms.next.is_optional();
  job.deadline = rules_.pace->wall(task.deadline) - rules_.pace->wall({});
  if (verdict == Verdict::discard) job.outcome = Outcome::discarded;
  if (verdict == Verdict::terminate) {
    job.outcome = Outcome::missed;
    task.record.forgone = std::max(task.terms.next.wcet() - task.record.work(), Duration{});
  }
}

bool JobRunner::transit(Task& task) {
  Atomic& model = *task.model;
  const bool was_open = task.is_open;
  const Tag earliest = was_open ? task.present : task.present.next();
  task.present = task.next();
  const std::span messages = task.inputs.up_to(task.present);
  count_job(task, messages.size());
  if (recorder_) {
    for (const PendingMessage& message : messages)
      recorder_->note_message(task.id, task.present, message);
  }
  task.messages_in_hand = messages.size();
  const bool has_bag = fill_bags(task, messages, earliest);
  assert(was_open || has_bag);
  const InputTerms& input =
      has_bag && task.has_input_cost ? influence_->inputs(task.id).terms : no_input;

  Next next = resume();
  stopwatch_.start(task.is_timed);
  blame(task.present, true, task.id, model, [&] {
    spend(input.work, input.wcet);
    const TransitionRecord::Kind kind = kind_of(was_open, has_bag);
    next = call(task, kind, [&] { return Access::transit(model, kind, task.present.time); });
  });
  const Stopwatch::Lap lap = stopwatch_.stop(has_bag ? input.wcet : task.terms.cost);
  if (!was_open) last_start_ = lap.start;
  ++transitions_;
  last_seen_ = lap.end;
  max_lag_ = std::max(max_lag_, lap.end - rules_.pace->wall(task.present.time));

  bags_.clear();

  if (was_open) close_computation(task, has_bag ? Stopwatch::Lap{} : lap);
  if (has_bag && (keeps_records_ || track_ != nullptr)) close_input(task, messages, lap);
  const auto input_work = has_bag ? std::optional{lap.work()} : std::nullopt;
  if (task.is_on_chain) chain_notes_.note_transition(task, messages, was_open, input_work, next);
  drop(task.inputs, std::exchange(task.messages_in_hand, 0));

  enter_next(task, next, was_open, input_work);
  return was_open || !next.resumes();
}

/// There is `input_work` if the transition had a bag.
void JobRunner::enter_next(Task& task, const Next& next, bool was_open,
                           std::optional<Duration> input_work) {
  if (was_open && learner_.attends_to(task))
    learner_.note_timeout(task, next, input_work.has_value());
  if (was_open || !next.resumes())
    blame(task.present, true, task.id, *task.model, [&] { enter(task, next, was_open); });
  if (input_work && learner_.attends_to(task))
    learner_.note_input(task, *input_work, was_open || next.resumes() ? Terms{} : task.terms);
  learner_.count_transition(task);
}

/// Returns whether the model gets any of the messages.
bool JobRunner::fill_bags(Task& task, std::span<const PendingInputs::Message> messages,
                          Tag earliest) {
  messages_.delivered += messages.size();
  if (task.is_open && Access::discarded(*task.model) && task.terms.next.discards_inputs()) {
    messages_.discarded += messages.size();
    return false;
  }
  Envelope* newest = nullptr;
  for (const PendingInputs::Message& message : messages) {
    // Anchored at completion, an input that comes while its receiver is working is in good time.
    if (message.tag < earliest && !rules_.anchors_at_completion()) ++messages_.late;
    message.envelope->next = std::exchange(newest, message.envelope);
  }
  bags_.fill(newest);
  return newest != nullptr;
}

Time JobRunner::next_start(const Task& task) const {
  if (!rules_.anchors_at_completion() || task.present.step < 0) return task.present.time;
  return std::max(task.present.time, rules_.pace->model(clock_->now()));
}

/// `next_start`, as something that a recording must hold.
Time JobRunner::anchor(const Task& task, Entry::Kind kind) {
  if (!rules_.anchors_at_completion()) return task.present.time;
  if (playback_ != nullptr) {
    const auto found = playback_->find(kind, task.id, task.present);
    return found.empty() ? task.present.time : found.front()->then.time;
  }
  const Time start = next_start(task);
  if (recorder_ && start > task.present.time) recorder_->note(kind, task, Tag{start});
  return start;
}

void JobRunner::spend(std::optional<Duration> work, Duration wcet) {
  if (playback_ == nullptr) stopwatch_.spend(work, wcet);
}

void JobRunner::count_job(Task& task, std::size_t messages) const {
  if (recorder_ || playback_ != nullptr) task.history.add(task.present, messages);
}

void JobRunner::enter(Task& task, const Next& next, bool repeats) {
  if (!has_valid_advance(next) || !has_valid_terms(next)) refuse(next);
  if (enters_dead_local(next)) throw Error{std::string{dead_local_cause}};
  if (next.state() != nullptr && next.state()->max_work) check_range(*next.state());
  const Time start = anchor(task, Entry::Kind::start);
  if (start > task.present.time) task.present = {start, 0};
  Access::now(*task.model) = start;
  task.timer = next.advance() == Duration{} ? task.present.next() : Tag{start + next.advance()};
  task.timer_is_due = false;
  task.deadline = start + next.deadline();
  take_terms(task, next, repeats);
}

void JobRunner::take_terms(Task& task, const Next& next, bool repeats) {
  const State* const state = next.state();
  task.terms = Terms::of(next, state != nullptr ? Terms::most_work(*state) : Duration{}, repeats);
  task.has_missed = false;
  task.is_timed |= is_timed(next);
  task.has_terms |= task.is_timed || next.wcet() > Duration{} || next.is_preemptible();
  keeps_records_ |= task.has_terms;
  task.terms.is_predictable = state != nullptr;
  if (learner_.attends_to(task)) learner_.note_state(task);
}

Record JobRunner::record_of(const Task& task, Time release, const Stopwatch::Lap& lap) const {
  const WallTime zero = rules_.pace->wall({});
  const State* const state = task.terms.next.state();
  const JobRecord job{
      task.model, state != nullptr ? std::string_view{state->name} : std::string_view{}, worker_,
      false, false, Outcome::met,
      // What was released before a stop has a later time by the new epoch.
      std::min(rules_.pace->wall(release), lap.start) - zero, lap.start - zero, lap.end - zero};
  return {job,
          task.id,
          task.has_terms,
          {},
          std::min(lap.lost_before, job.start - job.release),
          lap.lost_during};
}

void JobRunner::close_computation(Task& task, const Stopwatch::Lap& further) {
  task.is_open = false;
  if (!task.has_record) {
    tally(mandatory_, Outcome::met);
    return;
  }
  Record& record = task.record;
  JobRecord& job = record.job;
  Access::discarded(*task.model) = false;
  job.end += further.end - further.start;
  record.lost_during += further.lost_during;
  if (std::exchange(Access::terminated(*task.model), false)) ++terminated_;
  if (learner_.attends_to(task)) learner_.note_computation(task, further.work());
  if (job.outcome == Outcome::met && (job.end > job.deadline || task.has_missed))
    job.outcome = Outcome::missed;
  tally(job.is_optional ? optional_ : mandatory_, job.outcome);
  const bool has_slices = task.execution != nullptr && !task.execution->slices.empty();
  if (has_slices) write_slices(task);
  task.execution = nullptr;
  if (keeps_records_) keep(record, task);
  if (track_ != nullptr && !has_slices) track_->add(job, task.id, task.present);
}

void JobRunner::keep(const Record& record, Task& task) {
  profiler_.add(record, task.place_in_profile);
  if (journal_ != nullptr) journal_->write(worker_, record);
}

Profiler JobRunner::profile(std::span<const Task> tasks) const {
  // Those that are overdue get their own records if a later run completes them.
  Profiler profiler = profiler_;
  for (const Task& task : tasks) {
    Profiler::Place place = task.place_in_profile;
    if (is_overdue(task)) profiler.add(overdue_record(task), place);
  }
  return profiler;
}

void JobRunner::write_slices(Task& task) {
  const Duration run_end = rules_.pace->wall(control_->end()) - rules_.pace->wall({});
  for (const Execution::Slice& slice : task.execution->slices) {
    Record record{task.record.job, task.id, task.has_terms, {}, {}, {}};
    record.job.is_slice = true;
    record.job.worker = slice.worker;
    record.job.start = slice.start;
    record.job.end = slice.end;
    if (record.job.is_optional)
      record.past_end = std::clamp(slice.end - run_end, Duration{}, slice.end - slice.start);
    if (keeps_records_) keep(record, task);
    if (track_ != nullptr)
      track_->add(record.job, task.id, task.present, &slice != &task.execution->slices.back());
  }
}

void JobRunner::close_input(Task& task, std::span<const PendingInputs::Message> messages,
                            const Stopwatch::Lap& lap) {
  Record record = record_of(task, messages.front().tag.time, lap);
  record.job.is_input = true;
  if (keeps_records_) keep(record, task);
  if (track_ == nullptr || track_->is_full()) return;
  for (const PendingInputs::Message& message : messages)
    track_->add_arrival(message.envelope->address.source, message.tag);
  track_->add(record.job, task.id, task.present);
}

void JobRunner::drop(PendingInputs& inputs, std::size_t messages) {
  for (const PendingMessage& message : inputs.all().first(messages)) message.free(*pool_);
  inputs.drop(messages);
}

void JobRunner::withdraw(Task& task, std::uint32_t input) {
  const std::size_t messages = task.inputs.bring_forward(input);
  messages_.delivered += messages;
  messages_.discarded += messages;
  drop(task.inputs, messages);
}

bool JobRunner::is_overdue(const Task& task) const {
  if (task.is_open) {
    const JobRecord& job = task.record.job;
    return task.has_record && job.outcome != Outcome::discarded && job.end > job.deadline;
  }
  // A simulated core will yet discard it, whenever it has its next turn.
  if (rules_.is_simulated() && task.terms.next.is_optional() && !task.is_running &&
      rules_.options->admission != Admission::off)
    return false;
  return task.has_missed || (playback_ == nullptr && task.timer.time < control_->until() &&
                             rules_.pace->wall(task.deadline) < last_seen_);
}

Record JobRunner::overdue_record(const Task& task) const {
  Record record = task.record;
  if (!task.is_open) {
    record = record_of(task, task.timer.time, {last_seen_, last_seen_, {}, {}});
    record.job.is_optional = task.terms.next.is_optional();
    record.job.deadline = rules_.pace->wall(task.deadline) - rules_.pace->wall({});
    record.forgone = task.terms.next.wcet();
  }
  record.job.outcome = Outcome::missed;
  return record;
}

void JobRunner::add_to(Report& report, std::span<const Task> tasks, const Agenda& agenda) const {
  report.workers[worker_].models = tasks.size();
  report.terminated += terminated_;
  report.transitions += report.workers[worker_].transitions = transitions_;
  report.messages.delivered += messages_.delivered;
  report.messages.late += messages_.late;
  report.messages.discarded += messages_.discarded;
  report.mandatory += mandatory_;
  report.optional += optional_;
  report.workers[worker_].lateness = lateness_;
  report.lateness.merge(lateness_);
  report.max_lag = std::max(report.max_lag, max_lag_);
  report.final_lag = std::max(report.final_lag, last_start_ - rules_.pace->wall(report.now));

  agenda.for_each([&](const MessageBlock& block) { report.messages.pending += block.count; });
  for (const Task& task : tasks)
    report.messages.pending += task.inputs.all().size() - task.messages_in_hand;
}

void JobRunner::add_ready_jobs(Report& report, std::span<const Task> tasks) const {
  for (const Task& task : tasks) {
    const bool has_missed = is_overdue(task);
    const bool is_released = (playback_ == nullptr && task.timer.time < report.now) ||
                             (task.timer_is_due && task.timer.time < control_->until());
    if (!task.is_open && !task.is_running && !is_released && !has_missed) continue;
    ComputationCounts& counts = task.terms.next.is_optional() ? report.optional : report.mandatory;
    ++counts.released;
    ++(has_missed ? counts.missed : counts.pending);
  }
}

}  // namespace tactus::detail
