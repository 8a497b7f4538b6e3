// Between runs every message lies in an agenda and no thread is left, so all is read without locks.
#include "run/engine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ranges>
#include <tactus/error.hpp>
#include <thread>
#include <tuple>

#include "checkpoint/saved_run.hpp"
#include "cluster/merged_recording.hpp"
#include "cluster/run_agreement.hpp"
#include "dynamic/executive.hpp"
#include "logical/lockstep_worker.hpp"
#include "realtime/realtime_worker.hpp"
#include "replay/replay_worker.hpp"
#include "run/calling_thread.hpp"
#include "run/handover.hpp"
#include "run/simulated_cores.hpp"

namespace tactus::detail {
namespace {

/// Lets the threads get from the starting signal to their clocks before anything is due.
constexpr Duration head_start = std::chrono::microseconds{500};
/// Longer than a host usually stalls.
constexpr Duration notable_lag = std::chrono::milliseconds{100};

std::vector<std::vector<Atomic*>> models_by_worker(const Plan& plan, Observers& observers) {
  std::vector<std::vector<Atomic*>> models(plan.leaves_on.size());
  for (std::size_t worker = 0; worker < models.size(); ++worker)
    models[worker].reserve(plan.leaves_on[worker].size());
  for (std::size_t leaf = 0; leaf < plan.locations.size(); ++leaf) {
    if (plan.numbering.is_here(plan.locations[leaf].worker))
      models[plan.locations[leaf].worker].push_back(plan.hierarchy.leaves[leaf].model);
  }
  models.back().push_back(&observers);
  return models;
}

std::vector<InputTerms> input_terms_of(const Plan& plan, const FirstStates& known) {
  std::vector<InputTerms> terms;
  terms.reserve(plan.hierarchy.leaves.size());
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    const auto first = known.find(leaf.model);
    terms.push_back(first != known.end() ? first->second.input_terms
                                         : Access::input_terms(*leaf.model));
  }
  return terms;
}

/// A recording numbers the models of the whole.
void refuse_to_record_stand_ins(const Plan& plan) {
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    if (dynamic_cast<const StandIn*>(leaf.model) != nullptr)
      throw SetupError{leaf.model->path() +
                       " is a stand-in, and a recording needs the whole model on every rank"};
  }
}

[[noreturn]] void throw_nested(const std::string& culprit, const Fault& fault) {
  try {
    std::rethrow_exception(fault.cause);
  } catch (const std::exception& cause) {
    std::throw_with_nested(RunError{culprit, fault.tag.time, cause.what()});
  } catch (...) {
    std::throw_with_nested(RunError{culprit, fault.tag.time, "it threw something unknown"});
  }
}

}  // namespace

template <class Visit>
void Engine::for_each_journal(Visit visit) {
  if (!attachments_->observers.on_job.empty()) visit(journal_);
  if (chains_) visit(chains_->journal());
  if (log_) visit(log_->journal());
}

Engine::Engine(const Plan& plan, Attachments& attachments, const Options& options,
               const Topology& topology, Control& control)
    : options_{&options},
      control_{&control},
      attachments_{&attachments},
      communicator_{Access::communicator(options.cluster)},
      window_{options.window.value_or(default_window + 2 * options.rank_latency)},
      wiring_{plan, attachments},
      lockstep_{options.mode == Mode::logical && communicator_ == nullptr &&
                        !attachments.recorded && suits_lockstep(plan)
                    ? std::make_unique<Lockstep>(plan)
                    : nullptr},
      link_graph_{plan, lockstep_ != nullptr},
      pace_{{}, {}, options.speed},

      journal_{link_graph_.parties(), control,
               [this](const Record& record) {
                 for (const auto& observer : attachments_->observers.on_job) observer(record.job);
               }},
      influence_{options.mode == Mode::logical
                     ? nullptr
                     : std::make_unique<Influence>(plan,
                                                   input_terms_of(plan, attachments.first_states),
                                                   options.mode == Mode::predict)},
      warnings_{plan.warnings},
      boards_(communicator_ != nullptr ? plan.numbering.parties() : plan.workers),
      preemption_{plan.workers, control, pace_} {
  if (influence_) ranks_on_ = plan.leaves_on;
  if (!plan.chains.empty() && !attachments.recorded)
    chains_.emplace(plan, *influence_, options.speed, link_graph_.parties(), control);
  if (const auto& observers = attachments.observers.on_transition; !observers.empty()) {
    log_.emplace(plan.hierarchy, link_graph_.parties(), control,
                 [&observers](const TransitionRecord& record) {
                   for (const auto& observer : observers) observer(record);
                 });
  }
  find_models_that_report(plan);
  if (attachments.resumed) {
    now_ = origin_ = attachments.resumed->now;
    earlier_counts_ = attachments.resumed->counts;
  }
  if (attachments.allows_checkpoints) check_that_messages_can_be_saved(plan, options.anchor);
  if (is_real()) for_each_journal([](auto& journal) { journal.warm_up(); });
  if (communicator_ != nullptr) join_ranks(plan);
  if (attachments.recorded || attachments.max_recorded_bytes)
    blank_recording_ = RecordedRun::blank(plan, options);
  if (attachments.recorded) attachments.recorded->check_against(blank_recording_);
  if (!is_real()) paused_inputs_.emplace(wiring_.inlet_routes(), control, link_graph_.observers());
  if (options.mode != Mode::predict)
    threads_.emplace(plan.workers, options, topology, control, attachments.shares_cpus);
  if (threads_) node_memory_ = NodeMemory{topology.nodes_of(threads_->cpus())};
  if (attachments.trace) tracer_ = std::make_unique<Tracer>(plan, *attachments.trace);
  make_workers(plan, topology);
  wiring_.lay_routes(plan, workers_, attachments,
                     chains_ ? probed_ports(plan) : std::set<std::uint32_t>{});
}

void Engine::find_models_that_report(const Plan& plan) {
  for (const std::uint32_t leaf : plan.hierarchy.with_statistics) {
    if (plan.numbering.is_here(plan.locations[leaf].worker))
      with_statistics_.push_back(plan.hierarchy.leaves[leaf].model);
  }
  for (const std::uint32_t leaf : plan.hierarchy.dynamic)
    executives_.push_back(Executive::of(*plan.hierarchy.leaves[leaf].model));
}

void Engine::join_ranks(const Plan& plan) {
  const bool shares_slack =
      is_real() && options_->admission == Admission::guarded && options_->global_admission;
  relay_ = std::make_unique<Relay>(*communicator_, plan.numbering, link_graph_, *control_,
                                   shares_slack ? std::span{boards_} : std::span<SlackBoard>{},
                                   *options_);
  wiring_.exchange_addresses(plan, *communicator_, relay_->codecs());
  relay_->open(wiring_.inlet_routes());
  if (is_real())
    window_ = options_->window.value_or(agree_on_window(*communicator_, default_window));
  if (attachments_->max_recorded_bytes) refuse_to_record_stand_ins(plan);
}

void Engine::make_workers(const Plan& plan, const Topology& topology) {
  const RecordedRun* const recorded = attachments_->recorded.get();
  if (const std::size_t count = plan.hierarchy.activities.size();
      count > 0 && recorded == nullptr) {
    pool_.emplace(topology, threads_ ? threads_->cpus() : std::vector<unsigned>{},
                  options_->activity_threads, count, is_real());
  }
  const auto models = models_by_worker(plan, attachments_->observers);
  const Context context{.options = options_,
                        .plan = &plan,
                        .link_graph = &link_graph_,
                        .control = control_,
                        .pace = &pace_,
                        .inputs = wiring_.inputs(),
                        .models = models,
                        .inlet_routes = wiring_.inlet_routes(),
                        .activities = wiring_.activities(),
                        .shared_bags = wiring_.shared_bags(),
                        .pool = pool_ ? &*pool_ : nullptr,
                        .journal = &journal_,
                        .journals_all = !attachments_->observers.on_job.empty(),
                        .tracer = tracer_.get(),
                        .remote = relay_.get(),
                        .resumed = attachments_->resumed ? &*attachments_->resumed : nullptr,
                        .allows_checkpoints = attachments_->allows_checkpoints,
                        .log = log_ ? &*log_ : nullptr,
                        .window = window_,
                        .max_recorded_bytes = attachments_->max_recorded_bytes,
                        .influence = influence_.get(),
                        .boards = boards_,
                        .first_states = &attachments_->first_states,
                        .chains = chains_ ? &*chains_ : nullptr};
  node_memory_.move_models(models);
  for (std::uint32_t index = 0; index < link_graph_.parties(); ++index) {
    const NodePreference on_its_node = node_memory_.prefer_node_of(index);
    if (recorded != nullptr) {
      const bool observed_alike = recorded->observed == blank_recording_.observed;
      workers_.push_back(std::make_unique<ReplayWorker>(index, context, *recorded, observed_alike));
    } else if (lockstep_ && index != link_graph_.observers()) {
      workers_.push_back(std::make_unique<LockstepWorker>(index, context, *lockstep_));
    } else if (options_->mode == Mode::logical) {
      workers_.push_back(std::make_unique<LogicalWorker>(index, context));
    } else {
      workers_.push_back(std::make_unique<RealtimeWorker>(index, context, preemption_));
    }
  }
}

void Engine::start() {
  for_each_journal([](auto& journal) { journal.set_reader_writes(true); });
  for (const auto& worker : workers_) {
    const NodePreference on_its_node = node_memory_.prefer_node_of(worker->index());
    worker->clock().skip_to(pace_.wall(origin_));
    worker->start();
  }
  if (log_) log_->journal().finish();
  throw_first_fault();
  if (!needs_outlooks()) return;
  outlooks_.emplace(*influence_, static_cast<unsigned>(model_workers().size()));
  for (const auto& worker : model_workers()) worker->share_outlooks(ranks_on_, *outlooks_);
}

/// Whether mandatory work crosses workers in a way that they can follow, and something depends on
/// when.
bool Engine::needs_outlooks() const {
  if (!influence_ || model_workers().size() == 1 || communicator_ != nullptr ||
      options_->predicted_ranks > 1 || options_->admission != Admission::guarded)
    return false;
  if (!influence_->has_deadlines() && !influence_->has_optional_work()) return false;
  return std::ranges::any_of(
      std::views::iota(std::uint32_t{0}, static_cast<std::uint32_t>(influence_->size())),
      [this](std::uint32_t rank) {
        return influence_->is_protected(rank) && UpstreamSearch::can_serve(rank, *influence_);
      });
}

void Engine::run_until(Time end) {
  has_epoch_ = false;
  run(end, Driver::threads);
  has_epoch_ = false;
  if (pool_) pool_->clock().pause(std::max(now_, resume_at_));
}

void Engine::step(std::optional<Time> end) {
  if (paused_inputs_) {
    paused_inputs_->post(workers_, now_);
    if (!end) end = next_event().is_infinite() ? now_ : next_event() + Duration::from_ns(1);
  } else {
    if (!std::exchange(has_epoch_, true))
      set_pace({monotonic_now(), std::max(now_, resume_at_), options_->speed}, infinity);
    end = std::min(end.value_or(infinity), pace_.model(monotonic_now()));
  }
  run(std::max(*end, now_), Driver::caller);
}

void Engine::run(Time end, Driver driver) {
  bool is_stopped = control_->forget_stop();
  if (communicator_ != nullptr) is_stopped = agree_to_run(*communicator_, end, is_stopped);
  if (is_stopped) {
    reason_ = StopReason::stopped;
    merge_with_other_ranks();
    return;
  }
  control_->set_end(end);
  merged_recording_.reset();
  merged_trace_.reset();
  settle(run_through_pauses(end, driver), end, driver);
  workers_.back()->catch_up(now_);
  throw_fault_of_run();
  merge_with_other_ranks();
  if (attachments_->recorded && reason_ != StopReason::stopped &&
      end >= attachments_->recorded->end)
    check_replay();
}

RestingState Engine::run_through_pauses(Time end, Driver driver) {
  const WorkerThreads::Lifetime lifetime{threads_ ? &*threads_ : nullptr};
  RestingState resting;
  for (bool again = true; again; again = goes_on(resting, end, driver)) {
    if (paused_inputs_) post_inputs(*paused_inputs_);
    preemption_.is_available = !is_real() || driver == Driver::threads;
    preemption_.queue.begin_run();
    for (const auto& worker : workers_) worker->begin_run(now_);
    if (relay_) relay_->meet();
    drive(driver);
    for (const auto& worker : workers_) worker->end_run();
    preemption_.threads.end_run();
    // A worker that has finished acknowledges all that can still be sent to it. Its next news takes
    // that back, and so must wait for the other ranks to finish.
    if (relay_) relay_->meet();
    for (const auto& worker : workers_) worker->publish();
    if (relay_) relay_->meet();
    for (const auto& worker : workers_) worker->receive_rest();
    for_each_journal([](auto& journal) { journal.finish(); });
    throw_fault_of_run();
    resting = resting_state();
  }
  return resting;
}

void Engine::post_inputs(PausedInputs& inputs) {
  if (communicator_ == nullptr || attachments_->inlets.empty()) {
    inputs.post(workers_, now_);
    return;
  }
  const Time time = std::ranges::max(communicator_->gather_values(Collective::drive, unreached()));
  inputs.post(workers_, time);
  // What the others have just passed on is then here.
  communicator_->gather(Collective::drive, {});
  inputs.post(workers_, time);
}

void Engine::drive(Driver driver) {
  const bool reader_writes = !threads_ || driver == Driver::caller;
  const auto caller_work = [this, polls = is_real() && !reader_writes] {
    WallTime next = infinity;
    for_each_journal([&](auto& journal) {
      if (polls) {
        next = std::min(next, journal.poll());
      } else {
        journal.read_some();
      }
    });
    return std::min(next, paused_inputs_ ? paused_inputs_->watch() : infinity);
  };
  for_each_journal([reader_writes](auto& journal) { journal.set_reader_writes(reader_writes); });
  if (!threads_) {
    // Simulated time does not pass between runs, so they all have one epoch.
    run_on_simulated_cores(workers_, *control_, caller_work, options_->core_latency);
  } else if (driver == Driver::caller) {
    run_on_calling_thread(workers_, !is_real());
  } else {
    threads_->run(workers_, caller_work, [this] { take_epoch(); });
  }
}

void Engine::take_epoch() {
  if (std::exchange(has_epoch_, true)) return;
  if (communicator_ != nullptr && is_real()) {
    set_pace({agree_on_epoch(*communicator_, head_start), now_, options_->speed,
              &communicator_->clock().shift()},
             control_->end());
  } else {
    set_pace({monotonic_now() + head_start, std::max(now_, resume_at_), options_->speed},
             control_->end());
  }
}

void Engine::set_pace(const Pace& pace, Time end) {
  pace_ = pace;
  if (pool_) pool_->clock().run(pace, end);
}

void Engine::refuse_if_forked() const {
  if (!pool_ || !pool_->has_forked()) return;
  throw SetupError{
      "this runtime has activities, whose threads stayed in the parent at fork(); make a new "
      "runtime in the child, or fork before the first run"};
}

RestingState Engine::resting_state() const {
  RestingState resting{.last = now_,
                       .next_of_all = next_event(),
                       .last_of_all = workers_.back()->present(),
                       .expects_outside_input = expects_outside_input(),
                       .is_stopping = control_->is_stopped(),
                       .is_paused = control_->stopping()};
  for (const auto& worker : model_workers()) {
    resting.next = std::min(resting.next, worker->floor().time);
    resting.last = std::max(resting.last, worker->present());
    resting.is_beyond_time |=
        worker->floor() == never &&
        (worker->has_events_beyond_time() ||
         (worker->activities() != nullptr && worker->activities()->are_pending()));
  }
  return communicator_ != nullptr ? agree_on_resting_state(*communicator_, resting) : resting;
}

/// Whether the workers, who have come to rest, must be driven again in the same run.
bool Engine::goes_on(const RestingState& resting, Time end, Driver driver) {
  if (communicator_ != nullptr) {
    control_->forget_pause();
    if (resting.is_stopping) control_->stop();
    if (resting.is_stopping || resting.is_paused || resting.next_of_all < end)
      return !resting.is_stopping;
    if (!paused_inputs_ || !end.is_infinite() || !resting.expects_outside_input) return false;
    // The input may come to any rank, so all look again.
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
    return true;
  }
  const bool was_paused = control_->forget_pause();
  if (control_->stopping()) return false;
  if (was_paused) return true;
  if (driver == Driver::caller) return false;
  // An outside input can send to a worker that had already finished.
  if (!paused_inputs_) return resting.next_of_all < end;
  return end.is_infinite() && paused_inputs_->await();
}

void Engine::merge_with_other_ranks() {
  if (communicator_ == nullptr) return;
  merged_ = merge_reports(*communicator_, own_report());
  now_ = merged_->now;
  reason_ = merged_->stop_reason;
  if (reason_ == StopReason::stopped) control_->forget_stop();
}

Time Engine::unreached() const {
  Time time = now_;
  for (const auto& worker : workers_) time = std::max(time, worker->unreached());
  return time;
}

Snapshot Engine::snapshot(Coupled& top) const {
  Snapshot snapshot =
      take_snapshot(top, own_report(), workers_, wiring_.inputs(), attachments_->observers);
  snapshot.first_unhandled = std::min(unreached(), now_ + Duration::from_ns(1));
  return snapshot;
}

Time Engine::next_event() const {
  Time next = infinity;
  for (const auto& worker : workers_) next = std::min(next, worker->floor().time);
  return next;
}

bool Engine::expects_outside_input() const {
  const auto is_busy = [](const auto& worker) {
    return worker->activities() != nullptr && worker->activities()->are_running();
  };
  return std::ranges::any_of(attachments_->inlets, &InletQueue::is_live) ||
         std::ranges::any_of(attachments_->forwarded_inlets, &InletQueue::is_live) ||
         std::ranges::any_of(workers_, is_busy);
}

/// Finds how far the run came, and why it came no further.
void Engine::settle(const RestingState& resting, Time end, Driver driver) {
  const Time next = resting.next;
  const Time last = resting.last;
  // An inlet can have been closed since the resting state.
  const bool has_more =
      !next.is_infinite() ||
      (communicator_ != nullptr ? resting.expects_outside_input : expects_outside_input());

  if (resting.next_of_all < end || (has_more && driver == Driver::threads && !sit_out(end))) {
    Time reached = std::min(next, last + Duration::from_ns(1));
    if (is_real()) reached = std::min(next, pace_.model(monotonic_now()));
    now_ = std::clamp(reached, now_, end);
    if (is_real() && preemption_.is_used)
      resume_at_ = std::max(resume_at_, std::min(last, pace_.model(monotonic_now())));
    reason_ = control_->forget_stop() ? StopReason::stopped : StopReason::until;
    if (reason_ == StopReason::stopped && next_event() < unreached()) uneven_until_ = unreached();
    return;
  }
  now_ = end.is_infinite() ? std::max(last, resting.last_of_all) : end;
  if (end.is_infinite()) uneven_until_ = {};
  const bool is_at_rest = !has_more && resting.next_of_all.is_infinite();
  reason_ = is_at_rest && !resting.is_beyond_time ? StopReason::quiescent : StopReason::until;
  has_run_out_of_time_ = is_at_rest && resting.is_beyond_time && end.is_infinite();
}

/// A real-time run lasts to its end even if its last event was earlier. False if it was stopped.
bool Engine::sit_out(Time end) {
  if (end.is_infinite()) return !control_->stopping();
  if (!is_real()) return true;
  const auto is_early = [&] { return monotonic_now() < pace_.wall(end); };
  control_->sleep_while(link_graph_.observers(), pace_.wall(end), is_early);
  return !is_early();
}

RecordedRun Engine::recorded() const {
  RecordedRun recorded = blank_recording_;
  for (const auto& worker : workers_) {
    worker->add_to(recorded);
    recorded.end = std::max({recorded.end, now_, worker->unreached()});
  }
  for (const Entry& entry : recorded.entries) {
    const Tag last = entry.then == never ? entry.tag : std::max(entry.tag, entry.then);
    recorded.end = std::max(recorded.end, last.time);
  }
  return recorded;
}

RecordedRun Engine::recording() {
  if (communicator_ == nullptr) return recorded();
  if (!merged_recording_) merged_recording_ = merge_recordings(*communicator_, recorded());
  return *merged_recording_;
}

Time Engine::write_trace(std::ostream& out) {
  if (communicator_ == nullptr) return tracer_->write(out);
  if (!merged_trace_) merged_trace_.emplace(*communicator_, *tracer_);
  return merged_trace_->write(out);
}

/// The ranks part once the fault is thrown, and it is the run that fails whose record is wanted.
void Engine::throw_fault_of_run() try { throw_first_fault(); } catch (...) {
  if (communicator_ == nullptr) throw;
  if (attachments_->max_recorded_bytes)
    merged_recording_ = merge_recordings(*communicator_, recorded());
  if (tracer_) merged_trace_.emplace(*communicator_, *tracer_);
  throw;
}

void Engine::check_replay() const {
  const std::vector<RecordedRun::Model> replayed = recorded().models;
  std::vector<std::string> strays;
  for (std::size_t rank = 0; rank + 1 < replayed.size(); ++rank) {
    if (replayed[rank].history != attachments_->recorded->models[rank].history)
      strays.push_back(replayed[rank].path);
  }
  if (strays.empty()) return;
  constexpr std::size_t most_named = 5;
  throw RunError{
      strays.front(), now_,
      fmt::format(
          "the events of {}{} are not those of the recording; a model has changed, or depends on "
          "something that does not come through its ports",
          fmt::join(std::span{strays}.first(std::min(strays.size(), most_named)), ", "),
          strays.size() > most_named ? " and more" : "")};
}

/// The one that a single worker would have met first.
void Engine::throw_first_fault() const {
  const auto order = [](const auto& worker) {
    const Fault fault = worker->fault().value_or(Fault{never, true, none, nullptr, nullptr});
    return std::tuple{fault.tag, fault.in_transition, fault.rank};
  };
  const Worker& first = **std::ranges::min_element(workers_, {}, order);
  const std::optional<Fault>& fault = first.fault();
  if (!fault) {
    if (communicator_ != nullptr) agree_on_fault(*communicator_, nullptr, nullptr);
    return;
  }
  try {
    throw_fault(first, *fault);
  } catch (const std::exception& error) {
    if (communicator_ != nullptr) agree_on_fault(*communicator_, &*fault, &error);
    throw;
  }
}

void Engine::throw_fault(const Worker& worker, const Fault& fault) const {
  if (fault.model == nullptr)
    throw_nested(fmt::format("worker {}", (link_graph_.numbering().rank * link_graph_.observers()) +
                                              worker.index()),
                 fault);
  if (worker.index() == link_graph_.observers()) std::rethrow_exception(fault.cause);
  throw_nested(fault.model->path(), fault);
}

void Engine::add_profiles(Report& report) const {
  std::vector<Profiler> profiles;
  for (const auto& worker : model_workers()) worker->add_profile(profiles);
  Profiler::report(std::move(profiles), report);
}

Report Engine::own_report() const {
  Report report;
  report.replayed = attachments_->recorded != nullptr;
  report.mode = report.replayed ? Mode::logical : options_->mode;
  report.anchor = options_->anchor;
  report.stop_reason = reason_;
  report.now = now_;
  report.window = window_;
  report.workers.resize(model_workers().size());
  report.warnings = warnings_;
  if (chains_) chains_->add_to(report);
  for (const Atomic* model : with_statistics_) {
    for (const Statistic* statistic : *Access::identity(*model).statistics)
      report.statistics.push_back(statistic->report(now_));
  }
  for (const auto& worker : model_workers()) worker->add_to(report);
  add_counts(report, earlier_counts_);
  for (const Executive* executive : executives_) report.structure += executive->counts();
  if (const unsigned ranks = options_->predicted_ranks; ranks > 1) {
    report.ranks.assign(ranks, {{}, {}, 2 * options_->rank_latency});
    report.ranks.front() = {};
    for (unsigned worker = 0; worker < options_->workers; ++worker)
      report.workers[worker].rank = worker / (options_->workers / ranks);
  }
  for (const InletRoute& route : wiring_.inlet_routes()) {
    const std::uint64_t waiting = route.queue->waiting() * route.targets.size();
    report.messages.sent += waiting;
    report.messages.pending += waiting;
  }
  if (report.mode != Mode::logical) {
    report.elapsed = pace_.wall(now_) - pace_.wall({});
    add_profiles(report);
    // The profiles began with this engine.
    report.elapsed -= pace_.wall(origin_) - pace_.wall({});
  }
  if (threads_) threads_->add_to(report);
  preemption_.threads.add_to(report);
  if (attachments_->binding_warning) report.warnings.push_back(*attachments_->binding_warning);
  if (has_run_out_of_time_)
    report.warnings.emplace_back("the next event lies beyond the 292 years of model time");
  if (resume_at_ > now_)
    report.final_lag = std::max(report.final_lag - pace_.span(resume_at_ - now_), Duration{});
  if (is_real() && report.final_lag > notable_lag) {
    report.warnings.push_back(
        fmt::format("the run could not catch up with the clock, and ended {:.3f}s behind it",
                    report.final_lag.seconds()));
  }
  return report;
}

}  // namespace tactus::detail
