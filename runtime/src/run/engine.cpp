// Between runs no thread is left, so all is read without locks. Every message then lies with its
// party, unless simulated cores are suspended.
#include "run/engine.hpp"

#include <algorithm>
#include <tactus/error.hpp>

#include "checkpoint/saved_run.hpp"
#include "drivers/calling_thread.hpp"
#include "drivers/worker_threads.hpp"
#include "run/cluster_ranks.hpp"
#include "run/one_process.hpp"

namespace tactus::detail {
namespace {

/// Lets the threads get from the starting signal to their clocks before anything is due.
constexpr Duration head_start = std::chrono::microseconds{500};

}  // namespace

Engine::Engine(const Plan& plan, Attachments& attachments, const Options& options,
               const Topology& topology, Control& control)
    : options_{&options},
      control_{&control},
      attachments_{&attachments},
      wiring_{plan, attachments},
      pace_{{}, {}, options.speed},
      workers_{plan, attachments, options, control, pace_},
      records_{plan, attachments, options, workers_.influence(), control},
      ranks_{options.cluster != nullptr ? join_cluster(plan, attachments, options, control, wiring_,
                                                       workers_.link_graph(), workers_.boards())
                                        : std::make_unique<OneProcess>(options, control)},
      window_{options.window.value_or(ranks_->usual_window())},
      origin_{attachments.resumed ? attachments.resumed->now : Time{}},
      now_{origin_} {
  if (attachments.allows_checkpoints) check_that_messages_can_be_saved(plan, options.anchor);
  if (!is_real()) paused_inputs_.emplace(wiring_.inlet_routes(), control, plan.workers);

  control.set_simulated_cores(options.mode == Mode::predict ? plan.workers : 0);
  std::vector<unsigned> cpus;
  if (options.mode == Mode::predict) {
    // Simulated time does not pass between runs, so they all have one epoch.
    auto cores = std::make_unique<SimulatedCores>(control, pace_, options.core_latency);
    simulated_ = cores.get();
    driver_ = std::move(cores);
  } else {
    auto threads = std::make_unique<WorkerThreads>(
        plan.workers, options, topology, control, attachments.shares_cpus, [this] {
          if (!has_epoch_)
            set_pace(ranks_->agree_on_pace(now_, resume_at_, head_start), control_->end());
        });
    cpus = threads->cpus();
    driver_ = std::move(threads);
  }

  Context context{.options = options_,
                  .plan = &plan,
                  .control = control_,
                  .pace = &pace_,
                  .inputs = wiring_.inputs(),
                  .inlet_routes = wiring_.inlet_routes(),
                  .activities = wiring_.activities(),
                  .shared_bags = wiring_.shared_bags(),
                  .remote = ranks_->remote_links(),
                  .resumed = attachments.resumed ? &*attachments.resumed : nullptr,
                  .allows_checkpoints = attachments.allows_checkpoints,
                  .window = window_,
                  .max_recorded_bytes = attachments.max_recorded_bytes,
                  .first_states = &attachments.first_states};
  records_.add_to(context);
  workers_.make(context, topology, cpus, records_.blank_recording());
  wiring_.lay_routes(plan, workers_, attachments, records_.chains());
  control.set_end(now_);
}

/// Suspended cores still listen on their bells, and only a party can free the messages in transit.
Engine::~Engine() {
  try {
    if (is_suspended()) end_suspension();
  } catch (const std::bad_alloc&) {  // NOLINT(*-empty-catch): those messages are then not freed
  }
}

void Engine::start() {
  records_.set_reader_writes(true);
  workers_.start();
  records_.finish();
  workers_.throw_first_fault(*ranks_);

  const std::optional<Snapshot>& resumed = attachments_->resumed;
  if (simulated_ == nullptr || !resumed || resumed->cores.empty() ||
      resumed->cores.front().bulletins.empty())
    return;
  workers_.begin_run(now_, true);
  wiring_.send_what_was_in_transit(workers_, *resumed);
  simulated_->resume(workers_.parties(), resumed->cores);
}

void Engine::refuse_if_forked() {
  const ActivityPool* const pool = workers_.activity_pool();
  if (pool == nullptr || !pool->has_forked()) return;
  throw SetupError{
      "this runtime has activities, whose threads stayed in the parent at fork(); make a new "
      "runtime in the child, or fork before the first run"};
}

void Engine::run_until(Time end) {
  has_epoch_ = false;
  run(end, *driver_);
  has_epoch_ = false;
  if (ActivityPool* const pool = workers_.activity_pool())
    pool->clock().pause(std::max(now_, resume_at_));
}

void Engine::step(std::optional<Time> end) {
  if (paused_inputs_) {
    post_inputs();
    if (!end) end = next_event().is_infinite() ? now_ : next_event() + Duration::from_ns(1);
  } else {
    if (!has_epoch_) set_pace(ranks_->agree_on_pace(now_, resume_at_, {}), infinity);
    end = std::min(end.value_or(infinity), pace_.model(monotonic_now()));
  }
  CallingThread calling_thread{!is_real()};
  run(std::max(*end, now_), driver_->has_threads() ? calling_thread : *driver_);
}

void Engine::run(Time end, Driver& driver) {
  if (ranks_->agree_to_run(end, control_->forget_stop())) {
    reason_ = StopReason::stopped;
    conclude();
    return;
  }
  // A replay has no schedule that the end could change.
  if (simulated_ != nullptr && !attachments_->recorded) {
    control_->suspend_at(end);
  } else {
    control_->set_end(end);
  }
  RestingState resting = run_through_pauses(end, driver);
  // An infinite window promises all the outputs of the logical run, whatever that does to timing.
  if (window_.is_infinite() && has_backlog(end) && !control_->stopping()) {
    control_->set_end(end);
    simulated_->wake_all();
    resting = run_through_pauses(end, driver);
  }
  settle(resting, end, &driver != driver_.get());
  workers_.observers().catch_up(now_);
  throw_fault_of_run();
  conclude();
  if (attachments_->recorded && !was_stopped() && end >= attachments_->recorded->end)
    check_replay();
}

void Engine::drain() {
  if (!has_backlog(now_)) return;
  control_->set_end(now_);
  simulated_->wake_all();
  settle(run_through_pauses(now_, *driver_), now_, false);
  workers_.observers().catch_up(now_);
  throw_fault_of_run();
}

void Engine::make_fit_for_snapshot() {
  // A run that goes no further still takes such outputs back.
  while (now_ < uneven_until_ || std::ranges::any_of(workers_.all(), &Worker::has_output_to_send))
    run_until(std::max(now_, uneven_until_));
}

/// After a stop, whatever is behind the furthest model counts as a backlog.
Time Engine::snapshot_time() const {
  const bool is_ahead = unreached() > now_ + Duration::from_ns(1) &&
                        (is_real() || options_->anchor == Anchor::schedule);
  return was_stopped() || is_ahead ? unreached() : now_;
}

void Engine::even_out() {
  do {  // NOLINT(*-avoid-do-while): another stop can come meanwhile
    run_until(snapshot_time());
    drain();
  } while (was_stopped());
}

RestingState Engine::run_through_pauses(Time end, Driver& driver) {
  const auto end_run = [](Driver* used) { used->end_run(); };
  const std::unique_ptr<Driver, decltype(end_run)> in_use{&driver, end_run};
  const bool is_step = &driver != driver_.get();
  for (;;) {
    if (paused_inputs_) post_inputs();
    if (!is_suspended()) workers_.begin_run(now_, !is_real() || !is_step);
    ranks_->meet();
    drive(driver);
    // Cores that knew of an end may have finished, and so cannot simply go on to another.
    if (!is_suspended() || !control_->end().is_infinite()) end_suspension();
    records_.finish();
    throw_fault_of_run();
    const RestingState resting = resting_state();
    if (is_step || !ranks_->goes_on(resting, end, paused_inputs_ ? &*paused_inputs_ : nullptr))
      return resting;
  }
}

void Engine::end_suspension() {
  if (simulated_ != nullptr) simulated_->release();
  workers_.end_run(*ranks_);
}

void Engine::post_inputs() {
  ranks_->post_inputs(unreached(), [this](Time time) {
    if (!paused_inputs_ || !paused_inputs_->has_waiting()) return;
    // The workers' promises took no account of them.
    if (is_suspended()) end_suspension();
    paused_inputs_->post(workers_.all(), time);
  });
}

void Engine::drive(Driver& driver) {
  records_.set_reader_writes(!driver.has_threads());
  driver.drive(workers_.parties(), [this] {
    if (!paused_inputs_) return records_.poll();
    records_.read_some();
    return paused_inputs_->watch();
  });
}

void Engine::set_pace(const Pace& pace, Time end) {
  has_epoch_ = true;
  pace_ = pace;
  if (ActivityPool* const pool = workers_.activity_pool()) pool->clock().run(pace, end);
}

RestingState Engine::resting_state() {
  RestingState resting = workers_.resting_state();
  const Time in_transit = next_in_transit();
  resting.add({.next = in_transit,
               .last = now_,
               .next_of_all = in_transit,
               .last_of_all = {},
               .expects_outside_input = expects_outside_input(),
               .is_stopping = control_->is_stopped(),
               .is_paused = control_->stopping()});
  return ranks_->agree_on_resting_state(resting);
}

bool Engine::expects_outside_input() const {
  return std::ranges::any_of(attachments_->inlets, &InletQueue::is_live) ||
         std::ranges::any_of(attachments_->forwarded_inlets, &InletQueue::is_live) ||
         workers_.have_running_activities();
}

Time Engine::next_event() const {
  for (const auto& worker : workers_.all()) {
    if (const std::optional<Time> due = worker->halted_at()) return *due;
  }
  return std::min(workers_.next_event(), next_in_transit());
}

/// Finds how far the run came, and why it came no further.
void Engine::settle(const RestingState& resting, Time end, bool is_step) {
  const Time next = resting.next;
  const Time last = resting.last;
  // An inlet can have been closed since the resting state.
  const bool has_more =
      !next.is_infinite() || ranks_->expects_outside_input(resting, expects_outside_input());
  const bool is_short = resting.next_of_all < end && (!is_suspended() || control_->stopping());

  if (is_short || (has_more && !is_step && !wait_for_end(end))) {
    Time reached = std::min(next, last + Duration::from_ns(1));
    if (is_real()) reached = std::min(next, pace_.model(monotonic_now()));
    now_ = std::clamp(reached, now_, end);
    if (is_real() && workers_.has_used_preemption())
      resume_at_ = std::max(resume_at_, std::min(last, pace_.model(monotonic_now())));
    reason_ = control_->forget_stop() ? StopReason::stopped : StopReason::until;
    if (was_stopped() && workers_.next_event() < unreached() &&
        !workers_.all().front()->can_hand_over_backlog())
      uneven_until_ = unreached();
    return;
  }
  now_ = end.is_infinite() ? std::max(last, resting.last_of_all) : end;
  if (end.is_infinite()) uneven_until_ = {};
  // Suspended observers can still have values from before the end.
  workers_.observers().catch_up(now_);
  const bool is_at_rest =
      !has_more && (is_suspended() ? workers_.next_event() : resting.next_of_all).is_infinite();
  reason_ = is_at_rest && !resting.is_beyond_time ? StopReason::quiescent : StopReason::until;
  has_run_out_of_time_ = is_at_rest && resting.is_beyond_time && end.is_infinite();
}

/// A real-time run lasts to its end even if its last event was earlier. False if it was stopped.
bool Engine::wait_for_end(Time end) {
  if (end.is_infinite()) return !control_->stopping();
  if (!is_real()) return true;
  const auto is_early = [&] { return monotonic_now() < pace_.wall(end); };
  control_->sleep_while(workers_.observers().index(), pace_.wall(end), is_early);
  return !is_early();
}

void Engine::conclude() {
  merged_ = ranks_->merge_reports([this] { return own_report(); });
  if (!merged_) return;
  now_ = merged_->now;
  reason_ = merged_->stop_reason;
  if (was_stopped()) control_->forget_stop();
}

/// It is the run that fails whose records are wanted.
void Engine::throw_fault_of_run() try { workers_.throw_first_fault(*ranks_); } catch (...) {
  std::function<RecordedRun()> recording;
  if (attachments_->max_recorded_bytes) recording = [this] { return recorded(); };
  ranks_->keep_records(recording, records_.tracer());
  throw;
}

}  // namespace tactus::detail
