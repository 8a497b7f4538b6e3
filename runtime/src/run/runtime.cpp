// The runtime's life: options are checked at once, and the engine is built by the first run.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <tactus/error.hpp>
#include <tactus/runtime.hpp>

#include "checkpoint/saved_run.hpp"
#include "cluster/hosts.hpp"
#include "cluster/partition.hpp"
#include "host/background.hpp"
#include "run/checked_options.hpp"
#include "run/declared_loads.hpp"
#include "run/engine.hpp"
#include "run/handover.hpp"

namespace tactus {

using detail::Phase;

struct Runtime::Parts {
  Parts(Coupled& model, Options given)
      : top{&model},
        options{detail::checked(std::move(given))},
        // A prediction must not depend on the machine that makes it.
        cores{options.mode == Mode::predict
                  ? max_workers
                  : std::min(topology.host().usable_cores(), max_workers)},
        control{std::make_shared<detail::Control>(
            std::size_t{options.workers == 0 ? cores : options.workers} + 1)} {
    topology.check(options.cpus);
    if (detail::Communicator* const communicator = detail::Access::communicator(options.cluster))
      share_host(*communicator);
    setup_time = detail::monotonic_now() - created;
  }

  void share_host(detail::Communicator& communicator) {
    detail::CpuShare share =
        share_of(gather_claims(communicator, topology, options.cpus), communicator.rank());
    const auto warning = binding_warning(topology, share, options.workers);
    if (options.cpus.empty() && warning) attachments.warnings.push_back(*warning);
    topology.set_quota(share.quota);
    cores =
        std::min({cores, topology.host().usable_cores(), static_cast<unsigned>(share.cpus.size())});
    options.cpus = std::move(share.cpus);
    attachments.shares_cpus = share.is_shared;
  }

  /// Whether a run has been launched, and `wait()` has yet to be called for it.
  [[nodiscard]] bool is_launched() const {
    const Phase phase = control->phase();
    return phase == Phase::running_in_background || phase == Phase::awaiting_join;
  }

  /// Whether this is a child of fork(), whose parent has the thread of the run.
  [[nodiscard]] bool is_launched_elsewhere() const {
    return is_launched() && launcher.has_forked();
  }

  void refuse_once_set_up(const std::string& rule) const {
    if (engine) throw SetupError{rule + " before the first run"};
  }

  void refuse_in_a_cluster(const std::string& what) const {
    if (options.cluster != nullptr) throw SetupError{what + " cannot be had in a cluster"};
  }

  /// From a handler. The other ranks would otherwise wait for this one.
  void tell_other_ranks() const {
    detail::Communicator* const communicator = detail::Access::communicator(options.cluster);
    if (communicator == nullptr) return;
    const std::scoped_lock lock{communicator->mutex()};
    try {
      throw;
    } catch (const std::exception& error) {
      communicator->note_failure(error);
    } catch (...) {
      communicator->note_failure(Error{"something unknown was thrown"});
    }
  }

  void refuse_unless_at_rest() const {
    if (control->is_running()) throw SetupError{"a run is in progress"};
    if (!engine) throw SetupError{"nothing has been run yet"};
  }

  void abandon_inlets() {
    for (const auto& inlet : attachments.inlets) inlet->abandon();
  }

  detail::Plan make_plan(const Options& given, detail::Partitioner* partitioner) {
    detail::LoadFinder find_loads;
    if (given.mode != Mode::logical) {
      find_loads = [this](const detail::Plan& plan) {
        return declared_loads(plan, options.speed, now, attachments.first_states);
      };
    }
    prepare_to_resume(*top, attachments, given, cores);
    std::optional<detail::Placement> kept;
    if (const auto& resumed = attachments.resumed; resumed && !resumed->worker_of.empty())
      kept = {static_cast<unsigned>(resumed->cores.size()), resumed->worker_of};
    return {*top,       attachments.external_ports(), given, cores, partitioner,
            find_loads, kept ? &*kept : nullptr};
  }

  /// It keeps `given`.
  void start_engine(const Options& given) {
    std::optional<detail::RankPartitioner> partitioner;
    if (given.cluster != nullptr) partitioner.emplace(*detail::Access::communicator(given.cluster));
    detail::Plan plan = make_plan(given, partitioner ? &*partitioner : nullptr);
    // A trace and a log follow each message to each of its receivers, and ranks address one
    // another's inputs.
    if (given.mode == Mode::logical && !attachments.trace &&
        attachments.observers.on_transition.empty() && given.cluster == nullptr)
      plan.share_bags(attachments.resumed ? inputs_with_messages(plan, *attachments.resumed)
                                          : std::vector<std::uint32_t>{});
    engine = std::make_unique<detail::Engine>(plan, attachments, given, topology, *control);
    engine->start();
    attachments.first_states = {};
    attachments.resumed.reset();
  }

  /// Leaves the state of the run for the next engine.
  void end_engine() {
    attachments.resumed = engine->snapshot(*top);
    now = attachments.resumed->now;
    engine.reset();
    control->forget_progress();
    detail::hand_counts_over(*top);
  }

  /// Logical mode cannot take over jobs that are half done or out of order, so one simulated core
  /// finishes those of a checkpoint first.
  void finish_backlog() {
    backlog_options = {.mode = Mode::predict,
                       .workers = 1,
                       .seed = options.seed,
                       .window = infinity,
                       .admission = Admission::off,
                       .max_steps = options.max_steps,
                       .max_message_bytes = options.max_message_bytes,
                       .warm_up = options.warm_up};
    start_engine(backlog_options);
    // A stop is for the run that follows.
    const bool is_stopped = control->forget_stop();
    engine->even_out();
    if (is_stopped) control->stop();
    end_engine();
  }

  void set_up() {
    const detail::WallTime began = detail::monotonic_now();
    if (attachments.recorded) {
      abandon_inlets();
      attachments.inlets.clear();
    }
    if (options.mode == Mode::logical && attachments.resumed && attachments.resumed->has_backlog())
      finish_backlog();
    start_engine(options);
    if (attachments.allows_checkpoints) detail::check_that_models_can_be_saved(*top);
    for (const auto& call : std::exchange(once_set_up, {})) call();
    setup_time += detail::monotonic_now() - began;
  }

  /// Calls `work`, and ends the run if that throws. A model that could not be set up can be mended.
  template <class Work>
  void attempt(Work work, Phase after_failure = Phase::failed) {
    try {
      work();
    } catch (...) {
      tell_other_ranks();
      if (engine) abandon_inlets();
      control->set_phase(engine ? after_failure : Phase::building);
      throw;
    }
  }

  /// Enters the phase of a run, with an engine.
  void begin(Time end) {
    if (end < now.load()) {
      throw SetupError{fmt::format("cannot run until {}: the model is already at {}",
                                   to_string(end), to_string(now.load()))};
    }
    const Phase phase = control->phase();
    if (is_launched())
      throw SetupError{"a run is already in progress in the background; wait() for it"};
    if (phase == Phase::failed) throw SetupError{"a run has failed, and this runtime cannot go on"};
    if (phase == Phase::resting) engine->refuse_if_forked();
    if (phase == Phase::running || !control->change_phase(phase, Phase::running))
      throw SetupError{"a run is already in progress"};
    if (phase == Phase::building) attempt([this] { set_up(); });
  }

  /// After `begin`.
  template <class Run>
  void finish(Run run) {
    const bool is_in_background = control->phase() == Phase::running_in_background;
    const detail::WallTime began = detail::monotonic_now();
    control->note_runner();
    attempt(run, is_in_background ? Phase::awaiting_join : Phase::failed);
    run_time += detail::monotonic_now() - began;
    now = engine->now();
    control->set_phase(is_in_background ? Phase::awaiting_join : Phase::resting);
  }

  /// Calls a function of the engine as a run of its own.
  void run(void (detail::Engine::*work)()) {
    begin(infinity);
    finish([&] { (*engine.*work)(); });
  }

  Step step(std::optional<Time> end) {
    refuse_in_a_cluster("single steps");
    begin(end.value_or(infinity));
    finish([&] { engine->step(end); });
    return {now, engine->next_event(), engine->was_stopped()};
  }

  detail::WallTime created = detail::monotonic_now();
  Coupled* top;
  Options options;
  Options backlog_options;
  detail::Topology topology;
  unsigned cores;
  std::shared_ptr<detail::Control> control;  // Inlets can outlive the runtime.
  detail::Attachments attachments;
  std::vector<std::function<void()>> once_set_up;
  std::unique_ptr<detail::Engine> engine;
  std::atomic<Time> now{Time{}};
  Duration setup_time;
  Duration run_time;

  std::exception_ptr background_failure;
  detail::ForkCheck launcher;
  std::jthread background;
};

Runtime::Runtime(Coupled& top, Options options)
    : parts_{std::make_unique<Parts>(top, std::move(options))} {}

Runtime::~Runtime() {
  if (parts_->is_launched_elsewhere()) {
    // It was copied in the middle of a run, so none of it can be trusted.
    std::ignore = parts_.release();
    return;
  }
  stop();
  parts_->abandon_inlets();
  if (parts_->background.joinable()) parts_->background.join();
}

bool Runtime::is_rank(unsigned rank) const {
  const Cluster* const cluster = parts_->options.cluster;
  return cluster == nullptr || rank % cluster->ranks() == cluster->rank();
}

void Runtime::tap(const OutputPort& port, unsigned rank,
                  std::function<void(Time, const detail::Envelope&)> call) {
  parts_->refuse_once_set_up(port.path() + ": observers are added");
  const Cluster* const cluster = parts_->options.cluster;
  parts_->attachments.observers.add(port, cluster != nullptr ? rank % cluster->ranks() : 0,
                                    std::move(call));
}

void Runtime::observe_jobs(std::function<void(const JobRecord&)> observer) {
  parts_->refuse_once_set_up("observers are added");
  parts_->attachments.observers.on_job.push_back(std::move(observer));
}

void Runtime::observe_transitions(std::function<void(const TransitionRecord&)> observer) {
  parts_->refuse_once_set_up("observers are added");
  parts_->refuse_in_a_cluster("a log of transitions");
  if (parts_->options.mode == Mode::logical) parts_->options.workers = 1;
  parts_->attachments.observers.on_transition.push_back(std::move(observer));
}

void Runtime::trace(const TraceOptions& options) {
  parts_->refuse_once_set_up("a trace is started");

  if (options.max_jobs == 0 || options.max_jobs > TraceOptions::jobs_limit)
    throw SetupError{fmt::format("a trace holds from 1 to {} jobs, not {}",
                                 TraceOptions::jobs_limit, options.max_jobs)};
  parts_->attachments.trace = options;
}

Structure Runtime::structure() const {
  parts_->refuse_once_set_up("the structure is asked for");
  parts_->refuse_in_a_cluster("the whole structure");
  const detail::Plan plan = parts_->make_plan(parts_->options, nullptr);
  Structure structure = plan.structure();
  const auto add = [&](const InputPort& port, std::optional<Time> time) {
    for (const detail::Wire& wire : plan.external_wires.at(&port))
      structure.outside_inputs.push_back({wire.to, plan.hierarchy.ports[wire.input].port,
                                          time ? std::optional{*time + wire.delay} : time});
  };
  for (const detail::ScriptedInput& input : parts_->attachments.script)
    add(*input.port, input.time);
  for (const auto& inlet : parts_->attachments.inlets) add(inlet->port(), std::nullopt);
  return structure;
}

void Runtime::when_set_up(std::function<void()> call) {
  parts_->refuse_once_set_up("a gateway is made");
  parts_->once_set_up.push_back(std::move(call));
}

void Runtime::add_input(const InputPort& port, Time time, detail::AnyMessage message) {
  if (parts_->engine) parts_->refuse_once_set_up(port.path() + ": inputs are scripted");
  if (time < Time{}) throw SetupError{port.path() + ": a scripted input needs a time from 0s on"};
  parts_->attachments.script.push_back({&port, time, std::move(message)});
}

std::shared_ptr<detail::InletQueue> Runtime::open_inlet(const InputPort& port,
                                                        const InletOptions& options) {
  parts_->refuse_once_set_up(port.path() + ": inlets are made");

  if (options.capacity == 0)
    throw SetupError{port.path() + ": an inlet's capacity must be positive"};
  const auto queue = std::make_shared<detail::InletQueue>(parts_->control, port, options);
  parts_->attachments.inlets.push_back(queue);
  if (parts_->options.cluster != nullptr)
    parts_->attachments.forwarded_inlets.push_back(
        std::make_shared<detail::InletQueue>(parts_->control, port, options));
  // The handles count themselves apart from the runtime, and the last one closes the queue.
  return {queue.get(), [queue](detail::InletQueue*) { queue->close(); }};
}

void Runtime::record(std::size_t max_bytes) {
  parts_->refuse_once_set_up("a recording is started");

  if (parts_->options.mode == Mode::logical || parts_->attachments.recorded)
    throw SetupError{"only a run in realtime or predict mode can be recorded"};
  parts_->attachments.max_recorded_bytes = max_bytes;
}

void Runtime::replay(const Recording& recording) {
  parts_->refuse_once_set_up("a replay is started");
  if (parts_->options.cluster != nullptr)
    throw SetupError{"a replay takes one process, and needs no cluster"};
  if (parts_->attachments.max_recorded_bytes) throw SetupError{"a replay cannot be recorded"};
  parts_->attachments.recorded = recording.run_;
  if (recording.run_->seed != parts_->options.seed) parts_->attachments.first_states.clear();
  // It runs on a simulated core, since it is the real-time code that does its jobs.
  parts_->options = {.mode = Mode::predict,
                     .workers = 1,
                     .seed = recording.run_->seed,
                     .anchor = recording.run_->anchor,
                     .max_steps = parts_->options.max_steps,
                     .max_message_bytes = parts_->options.max_message_bytes,
                     .warm_up = parts_->options.warm_up};
}

void Runtime::allow_checkpoints() {
  parts_->refuse_once_set_up("checkpoints are allowed");
  parts_->refuse_in_a_cluster("a checkpoint");
  parts_->attachments.allows_checkpoints = true;
}

void Runtime::restore(const Checkpoint& checkpoint, std::optional<std::uint64_t> seed) {
  Parts& parts = *parts_;
  parts.refuse_once_set_up("a checkpoint is restored");
  parts.refuse_in_a_cluster("a checkpoint");
  if (parts.attachments.resumed)
    throw SetupError{"a runtime is restored only once, before it has run"};
  if (!detail::Access::runtime(*parts.top).expired())
    throw SetupError{parts.top->path() + " already belongs to another runtime"};
  const detail::SavedRun& saved = *checkpoint.run_;
  saved.check_against(*parts.top);
  // Some of the models would be in their saved states, and some not.
  parts.control->set_phase(Phase::failed);
  detail::Snapshot& snapshot = parts.attachments.resumed.emplace(saved.restore(*parts.top));
  parts.control->set_phase(Phase::building);
  parts.options.seed =
      seed.value_or(parts.options.reseed_on_restore ? parts.options.seed : saved.seed);
  if (parts.options.seed != saved.seed) reseed(*parts.top, parts.options.seed, snapshot);
  parts.attachments.first_states.clear();
  parts.now = saved.time;
}

Checkpoint Runtime::checkpoint(const std::function<void(Archive&)>& attach) {
  if (!parts_->attachments.allows_checkpoints)
    throw SetupError{"allow_checkpoints() was not called before the first run"};
  Parts& parts = *parts_;
  parts.run(&detail::Engine::make_fit_for_snapshot);
  const auto saved = std::make_shared<detail::SavedRun>();
  saved->seed = parts.options.seed;
  detail::Snapshot snapshot = parts.engine->snapshot(*parts.top);
  const bool has_backlog = snapshot.has_backlog();
  try {
    saved->save(*parts.top, std::move(snapshot));
  } catch (const Error&) {
    // Only a backlog has messages without a delay, which are not asked to have a `Codec`.
    if (!has_backlog) throw;
    parts.run(&detail::Engine::even_out);
    saved->model.clear();
    saved->save(*parts.top, parts.engine->snapshot(*parts.top));
  }
  Archive archive = detail::Access::writer(&saved->attachment);
  if (attach) attach(archive);
  return Checkpoint{saved};
}

void Runtime::restructure(const std::function<void()>& change) {
  Parts& parts = *parts_;
  parts.refuse_in_a_cluster("a change of structure between runs");
  if (parts.engine) {
    parts.run(&detail::Engine::make_fit_for_snapshot);
    parts.end_engine();
    parts.control->set_phase(Phase::building);
  }
  change_structure(*parts.top, parts.attachments, change);
  if (parts.attachments.resumed) parts.run(&detail::Engine::make_fit_for_snapshot);
}

Report Runtime::drain() {
  parts_->run(&detail::Engine::drain);
  return report();
}

Report Runtime::run_until(Time end) {
  parts_->begin(end);
  parts_->finish([&] { parts_->engine->run_until(end); });
  return report();
}

Report Runtime::run_for(Duration span) { return run_until(parts_->now.load() + span); }

void Runtime::launch(Time end) {
  Parts& parts = *parts_;
  parts.begin(end);
  parts.launcher = {};
  parts.control->set_phase(Phase::running_in_background);
  parts.attempt([&] {
    parts.background = detail::start_in_background("a run in the background", [&parts, end] {
      try {
        parts.finish([&] { parts.engine->run_until(end); });
      } catch (...) {
        parts.background_failure = std::current_exception();
      }
    });
  });
}

Report Runtime::wait() {
  if (!parts_->is_launched()) throw SetupError{"no run has been launched"};
  if (parts_->is_launched_elsewhere())
    throw SetupError{"the run was launched before fork(), and goes on only in the parent"};
  parts_->background.join();
  parts_->control->set_phase(parts_->background_failure ? Phase::failed : Phase::resting);
  if (parts_->background_failure)
    std::rethrow_exception(std::exchange(parts_->background_failure, nullptr));
  return report();
}

Step Runtime::step_until(Time end) { return parts_->step(end); }

Step Runtime::step() { return parts_->step(std::nullopt); }

void Runtime::stop() noexcept { parts_->control->stop(); }

bool Runtime::running() const noexcept { return parts_->control->is_running(); }

Time Runtime::progress() const noexcept {
  const Time reached = std::min(parts_->control->least_reached(), parts_->control->until());
  const bool counts = running() && !reached.is_infinite();
  return std::max(parts_->now.load(), counts ? reached : Time{});
}

Report Runtime::report() const {
  parts_->refuse_unless_at_rest();
  Report report = parts_->engine->report();
  report.setup_time = parts_->setup_time;
  report.run_time = parts_->run_time;
  return report;
}

Time Runtime::write_trace(std::ostream& out) const {
  parts_->refuse_unless_at_rest();
  if (!parts_->attachments.trace) throw SetupError{"trace() was not called before the first run"};
  return parts_->engine->write_trace(out);
}

Recording Runtime::recording() const {
  parts_->refuse_unless_at_rest();
  if (!parts_->attachments.max_recorded_bytes)
    throw SetupError{"record() was not called before the first run"};
  return Recording{std::make_shared<detail::RecordedRun>(parts_->engine->recording())};
}

}  // namespace tactus
