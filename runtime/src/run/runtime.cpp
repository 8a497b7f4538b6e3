// The runtime's life: options are checked at once, and the engine is built by the first run.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <exception>
#include <tactus/error.hpp>
#include <tactus/runtime.hpp>

#include "checkpoint/saved_run.hpp"
#include "cluster/hosts.hpp"
#include "cluster/partition.hpp"
#include "host/background.hpp"
#include "run/declared_loads.hpp"
#include "run/engine.hpp"
#include "run/handover.hpp"

namespace tactus {
namespace {

Options checked(Options options) {
  const auto require = [](bool holds, std::string_view rule, auto value) {
    if (!holds) throw SetupError{fmt::format("{}, but is {}", rule, value)};
  };
  if (options.workers == 0 && options.cluster == nullptr)
    options.workers = static_cast<unsigned>(options.cpus.size());
  if (options.mode != Mode::predict || options.predicted_ranks == 1) {
    options.predicted_ranks = 1;
    options.rank_latency = {};
  } else {
    const std::uint64_t all =
        std::uint64_t{std::max(options.workers, 1U)} * options.predicted_ranks;
    require(all > 0 && all <= max_workers,
            fmt::format("the ranks must have from 1 to {} workers in all", max_workers), all);
    options.workers = static_cast<unsigned>(all);
  }
  require(options.workers <= max_workers,
          fmt::format("the number of workers can be at most {}", max_workers), options.workers);
  require(std::isfinite(options.speed) && options.speed > 0, "the speed must be a positive number",
          options.speed);
  const Duration window = options.window.value_or(default_window);
  require(window >= Duration{}, "the window cannot be negative", to_string(window));
  if (options.cluster != nullptr && options.mode == Mode::predict)
    throw SetupError{"predict mode simulates its ranks, and needs no cluster; see predicted_ranks"};
  require(options.fifo_priority >= 0 && options.fifo_priority <= 99,
          "the SCHED_FIFO priority must be from 1 to 99", options.fifo_priority);
  for (const Duration span : {options.safety_margin, options.core_latency, options.rank_latency}) {
    require(span >= Duration{} && !span.is_infinite(),
            "a margin or a latency must be finite and not negative", to_string(span));
  }
  require(options.warm_up >= Time{}, "the warm-up cannot be negative", to_string(options.warm_up));
  require(options.max_steps > 0, "max_steps must be positive", options.max_steps);
  require(options.activity_threads <= max_workers,
          fmt::format("the number of activity threads can be at most {}", max_workers),
          options.activity_threads);
  return options;
}

}  // namespace

struct Runtime::Parts {
  Parts(Coupled& model, Options given)
      : top{&model},
        options{checked(std::move(given))},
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
    if (options.cpus.empty())
      attachments.binding_warning = binding_warning(topology, share, options.workers);
    topology.set_quota(share.quota);
    cores =
        std::min({cores, topology.host().usable_cores(), static_cast<unsigned>(share.cpus.size())});
    options.cpus = std::move(share.cpus);
    attachments.shares_cpus = share.is_shared;
  }

  /// Whether this is a child of fork(), whose parent has the thread of the run.
  [[nodiscard]] bool is_launched_elsewhere() const { return is_launched && launcher.has_forked(); }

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

  detail::Plan make_plan(detail::Partitioner* partitioner) {
    detail::LoadFinder find_loads;
    if (options.mode != Mode::logical) {
      find_loads = [this](const detail::Plan& plan) {
        return declared_loads(plan, options.speed, now, attachments.first_states);
      };
    }
    return {*top, attachments.external_ports(), options, cores, partitioner, find_loads};
  }

  void set_up() {
    const detail::WallTime began = detail::monotonic_now();
    if (attachments.recorded) {
      abandon_inlets();
      attachments.inlets.clear();
    }
    prepare_to_resume(*top, attachments, options.mode != Mode::logical);
    std::optional<detail::RankPartitioner> partitioner;
    if (options.cluster != nullptr)
      partitioner.emplace(*detail::Access::communicator(options.cluster));
    detail::Plan plan = make_plan(partitioner ? &*partitioner : nullptr);
    // A trace and a log follow each message to each of its receivers, and ranks address one
    // another's inputs.
    if (options.mode == Mode::logical && !attachments.trace &&
        attachments.observers.on_transition.empty() && options.cluster == nullptr)
      plan.share_bags(attachments.resumed ? inputs_with_messages(plan, *attachments.resumed)
                                          : std::vector<std::uint32_t>{});
    engine = std::make_unique<detail::Engine>(plan, attachments, options, topology, *control);
    engine->start();
    attachments.first_states = {};
    attachments.resumed.reset();
    if (attachments.allows_checkpoints) detail::check_that_models_can_be_saved(*top);
    for (const auto& call : std::exchange(once_set_up, {})) call();
    setup_time += detail::monotonic_now() - began;
  }

  /// Calls `work`, and ends the run if that throws.
  template <class Work>
  void attempt(Work work) {
    try {
      work();
    } catch (...) {
      tell_other_ranks();
      has_failed = has_failed || engine != nullptr;
      if (has_failed) abandon_inlets();
      control->set_running(false);
      throw;
    }
  }

  void begin(Time end) {
    if (end < now.load()) {
      throw SetupError{fmt::format("cannot run until {}: the model is already at {}",
                                   to_string(end), to_string(now.load()))};
    }
    if (is_launched)
      throw SetupError{"a run is already in progress in the background; wait() for it"};
    if (engine) engine->refuse_if_forked();
    if (control->set_running(true)) throw SetupError{"a run is already in progress"};
    attempt([this] {
      if (has_failed) throw SetupError{"a run has failed, and this runtime cannot go on"};
      if (!engine) set_up();
    });
  }

  /// After `begin`.
  template <class Run>
  void finish(Run run) {
    const detail::WallTime began = detail::monotonic_now();
    control->note_runner();
    attempt(run);
    run_time += detail::monotonic_now() - began;
    now = engine->now();
    control->set_running(false);
  }

  /// Sets up an engine if there is none, and brings it to rest between two instants.
  void come_to_rest() {
    begin(infinity);
    finish([this] {
      while (!engine->is_between_instants()) engine->run_until(engine->unreached());
    });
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
  detail::Topology topology;
  unsigned cores;
  std::shared_ptr<detail::Control> control;  // Inlets can outlive the runtime.
  detail::Attachments attachments;
  std::vector<std::function<void()>> once_set_up;
  std::unique_ptr<detail::Engine> engine;
  bool has_failed = false;
  std::atomic<Time> now{Time{}};
  Duration setup_time;
  Duration run_time;

  std::atomic<bool> is_launched{false};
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
  const detail::Plan plan = parts_->make_plan(nullptr);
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
  parts.has_failed = true;
  detail::Snapshot& snapshot = parts.attachments.resumed.emplace(saved.restore(*parts.top));
  parts.has_failed = false;
  parts.options.seed =
      seed.value_or(parts.options.reseed_on_restore ? parts.options.seed : saved.seed);
  if (parts.options.seed != saved.seed) reseed(*parts.top, parts.options.seed, snapshot);
  parts.attachments.first_states.clear();
  parts.now = saved.time;
}

Checkpoint Runtime::checkpoint(const std::function<void(Archive&)>& attach) {
  if (!parts_->attachments.allows_checkpoints)
    throw SetupError{"allow_checkpoints() was not called before the first run"};
  parts_->come_to_rest();
  const auto saved = std::make_shared<detail::SavedRun>();
  saved->seed = parts_->options.seed;
  Archive archive = detail::Access::writer(&saved->attachment);
  if (attach) attach(archive);
  saved->save(*parts_->top, parts_->engine->snapshot(*parts_->top));
  return Checkpoint{saved};
}

void Runtime::restructure(const std::function<void()>& change) {
  Parts& parts = *parts_;
  parts.refuse_in_a_cluster("a change of structure between runs");
  if (parts.engine) {
    parts.come_to_rest();
    parts.attachments.resumed = parts.engine->snapshot(*parts.top);
    parts.engine.reset();
    parts.control->forget_progress();
    detail::hand_counts_over(*parts.top);
  }
  change_structure(*parts.top, parts.attachments, change);
  if (parts.attachments.resumed) parts.come_to_rest();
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
  parts.attempt([&] {
    parts.background = detail::start_in_background("a run in the background", [&parts, end] {
      try {
        parts.finish([&] { parts.engine->run_until(end); });
      } catch (...) {
        parts.background_failure = std::current_exception();
      }
    });
  });
  parts.launcher = {};
  parts.is_launched = true;
}

Report Runtime::wait() {
  if (!parts_->is_launched) throw SetupError{"no run has been launched"};
  if (parts_->is_launched_elsewhere())
    throw SetupError{"the run was launched before fork(), and goes on only in the parent"};
  parts_->background.join();
  parts_->is_launched = false;
  if (parts_->background_failure)
    std::rethrow_exception(std::exchange(parts_->background_failure, nullptr));
  return report();
}

Step Runtime::step_until(Time end) { return parts_->step(end); }

Step Runtime::step() { return parts_->step(std::nullopt); }

void Runtime::stop() noexcept { parts_->control->stop(); }

bool Runtime::running() const noexcept { return parts_->control->is_running(); }

Time Runtime::progress() const noexcept {
  const Time reached = std::min(parts_->control->least_reached(), parts_->control->end());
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
