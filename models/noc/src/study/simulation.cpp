// Chooses among the ways to run: the experiment, a number of cycles, a batch and a player's
// packets.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <tactus/error.hpp>
#include <tactus/noc/simulation.hpp>
#include <thread>
#include <utility>

#include "study/experiment.hpp"
#include "study/means.hpp"
#include "study/playing.hpp"
#include "study/saved_setup.hpp"
#include "terminal/acknowledger.hpp"
#include "terminal/collective_player.hpp"
#include "terminal/trace_player.hpp"

namespace tactus::noc {
namespace {

Config as_run(const Config& config, const Setup& setup) {
  return setup.has_workload() ? without_traffic(config) : config;
}

std::optional<SavedSetup> saved_setup_of(const Config& config, const Options& options,
                                         const Setup& setup) {
  if (!setup.restore) return std::nullopt;
  SavedSetup saved;
  setup.restore->read_attachment([&](Archive& archive) {
    archive(saved);
    saved.check_against(config, setup, options);
  });
  return saved;
}

/// A restored network goes on measuring all that it did, whether or not that is asked for.
Setup as_saved(Setup setup, const Config& config, const std::optional<SavedSetup>& saved) {
  if (!saved) return setup;
  setup.kernel = saved->tiles ? Kernel::vector : Kernel::scalar;
  setup.congestion = setup.congestion || (saved->congestion && !config.measures_energy());
  setup.statistics = saved->statistics;
  setup.paths = saved->paths;
  if (saved->follows_flits && !setup.on_arrival) setup.on_arrival = [](const ArrivedPacket&) {};
  return setup;
}

void call_saturated(Run& run, const std::string& reason) {
  if (reason.empty() || run.figures.verdict == Verdict::deadlocked) return;
  run.figures.verdict = Verdict::saturated;
  run.figures.reason = reason;
  if (run.classes.size() == 1) run.classes.front() = run.figures;
}

}  // namespace

KernelChoice choose_kernel(const Config& config, const Options& options, const Setup& setup) {
  return kernel_for(as_run(config, setup), setup, options);
}

struct Simulation::Parts {
  Parts(const Config& given, Options chosen, Setup wanted)
      : config{as_run(given, wanted)},
        options{std::move(chosen)},
        saved{saved_setup_of(config, options, wanted)},
        setup{as_saved(std::move(wanted), config, saved)},
        first_built{std::make_unique<Testbench>(built_config(), options, setup,
                                                saved ? saved->tiles : std::nullopt)} {
    const bool is_acknowledged = Acknowledger::is_needed_for(config);
    if (is_acknowledged && !first_built->network().local_routers().is_whole())
      throw SetupError{"in a cluster, max_outstanding_requests needs use_read_write"};
    if ((is_acknowledged || setup.has_workload()) && options.mode != Mode::logical &&
        options.window != infinity)
      throw SetupError{fmt::format(
          "a {} needs a window of inf in real time, since its packets wait for one another",
          is_acknowledged ? "batch" : "trace or a collective")};
    if (setup.has_workload() && !config.include_queuing)
      throw SetupError{
          "include_queuing = 0 is not supported with a trace or a collective; see network_latency"};
    if (setup.has_workload() && !setup.collective) {
      trace = open_trace(setup, config, first_built->network().parameters().nodes);
      first_packet = trace.next();
    }
    add_injector(*first_built);
    prepare_checkpoints(*first_built);
    if (setup.restore) restore(*setup.restore);
  }

  [[nodiscard]] Config built_config() const {
    Config built = config;
    if (saved) built.seed = saved->first_seed;
    return built;
  }

  void prepare_checkpoints(Testbench& of) {
    if (!setup.allows_checkpoints && !setup.on_checkpoint) return;
    if (setup.on_checkpoint && setup.checkpoint_cycles < 1)
      throw SetupError{"on_checkpoint needs a positive checkpoint_cycles"};
    of.runtime().allow_checkpoints();
    if (setup.on_checkpoint)
      of.at_intervals(setup.checkpoint_cycles, [this] { setup.on_checkpoint(checkpoint()); });
  }

  [[nodiscard]] Checkpoint checkpoint() {
    SavedSetup own{config,
                   setup.cycle_time,
                   options.mode != Mode::logical,
                   setup.congestion || config.measures_energy(),
                   testbench().network().orders().lists_flits,
                   setup.statistics,
                   setup.paths,
                   built_config().seed,
                   testbench().tiles()};
    return testbench().runtime().checkpoint([&](Archive& archive) {
      archive(own, progress, testbench());
      if (setup.attachment) setup.attachment(archive);
    });
  }

  void restore(const Checkpoint& checkpoint) {
    SavedSetup was;
    checkpoint.read_attachment([&](Archive& archive) {
      archive(was, progress);
      if (progress.stage != ExperimentProgress::Stage::new_one && !was.has_experiment_of(config))
        throw Error{
            "it is of an experiment, which can go on only with the same settings; save a network "
            "that has been warmed up for a number of cycles"};
      if (setup.has_workload() && was.config.seed != config.seed)
        throw Error{"it was saved with another seed"};
    });
    testbench().runtime().restore(checkpoint, config.seed);
    checkpoint.read_attachment([&](Archive& archive) {
      archive(was, progress, testbench());
      if (setup.attachment) setup.attachment(archive);
    });
    progress.is_warm = was.has_traffic_of(config);
    if (was.config.seed != config.seed) testbench().network().reseed(config.seed);
    if (was.config.seed != config.seed || !progress.is_warm)
      testbench().instruments().begin_period(false);
  }

  void add_injector(Testbench& to) {
    Network& network = to.network();
    if (Acknowledger::is_needed_for(config)) network.add_injector<Acknowledger>();
    if (setup.collective) player = &network.add_injector<CollectivePlayer>(*setup.collective);
    if (trace.next) player = &network.add_injector<TracePlayer>(&trace, first_packet);
    if (player != nullptr) to.instruments().arrived_packets().number_by(*player);
  }

  [[nodiscard]] Testbench& testbench() const { return *in_use; }

  /// For any thread. The testbench is not destroyed meanwhile.
  template <class Call>
  void visit_runtime(Call call) noexcept {
    ++visitors;
    if (Testbench* const current = in_use) call(current->runtime());
    --visitors;
  }

  /// The one before may then be destroyed.
  void use(Testbench* next) {
    in_use = next;
    while (visitors > 0) std::this_thread::yield();
    if (next != nullptr && is_stopped) next->runtime().stop();
  }

  /// Only the first call counts.
  void settle_kernel(bool needs_routers) {
    std::call_once(kernel_settled, [&] {
      // One rank cannot build a runtime alone, and what needs routers cannot be had in a cluster.
      if (!needs_routers || setup.kernel != Kernel::automatic ||
          first_built->kernel().name == Kernel::scalar || options.cluster != nullptr || saved)
        return;
      Setup on_routers = setup;
      on_routers.kernel = Kernel::scalar;
      Testbench& scalar = rebuilt.emplace(config, options, on_routers);
      scalar.explain_kernel("Simulation::runtime() needs a model for each router");
      add_injector(scalar);
      prepare_checkpoints(scalar);
      use(&scalar);
    });
  }

  [[nodiscard]] Result experiment() {
    // One that was over has no more cycles, but its report is wanted.
    if (progress.stage == ExperimentProgress::Stage::over) testbench().skip(0);
    run_experiment(testbench(), progress, expected_cycles);
    const std::string& overload = progress.overload;
    Result found = testbench().result();
    Run& run = found.runs.front();
    call_saturated(run, overload);
    run.was_abandoned |= !overload.empty();
    if (run.was_abandoned || run.figures.verdict == Verdict::saturated ||
        found.report.stop_reason == StopReason::stopped)
      return found;
    const Period& period = testbench().instruments().period();
    if (!period.is_measured) {
      found.report.warnings.emplace_back(config.max_samples <= config.warmup_periods
                                             ? "max_samples leaves no period after the warm-up, so "
                                               "the figures are the warm-up's own"
                                             : "the warm-up did not settle in max_samples periods, "
                                               "so the figures are its last ones");
    } else if (run.figures.packet_latency > static_cast<double>(period.begin.cycle)) {
      found.report.warnings.emplace_back(
          "a packet takes longer than the warm-up, so the network was still filling; raise "
          "sample_period");
    }
    return found;
  }

  [[nodiscard]] Result run_once() {
    if (player == nullptr && config.sim_type != SimType::batch) return experiment();
    expected_cycles = player != nullptr ? trace.last_cycle : config.batch_size;
    if (saved) testbench().skip(0);
    if (player != nullptr) {
      play(testbench(), *player, trace.last_cycle);
    } else {
      play_batch(testbench());
    }
    return played();
  }

  [[nodiscard]] Result played() const {
    Result found = testbench().result();
    if (player == nullptr && config.sim_type != SimType::batch) return found;
    Run& run = found.runs.front();
    if (player != nullptr ? player->is_done() : has_finished_batch(testbench())) {
      run.figures.time_to_finish = testbench().instruments().span();
    } else if (!trace.next && !run.was_abandoned) {
      run.figures.verdict = Verdict::undecided;
      run.figures.reason = "it had not finished";
    }
    if (trace.next) judge_trace(run);
    if (run.classes.size() == 1) run.classes.front() = run.figures;
    return found;
  }

  /// A trace offers a load, which may be too much. The others send as fast as they can.
  void judge_trace(Run& run) const {
    player->check();
    if (config.latency_thres >= 0 && run.figures.packet_latency > config.latency_thres)
      call_saturated(run, fmt::format("the mean latency passed latency_thres = {} cycles",
                                      config.latency_thres));
    if (player->fell_behind())
      call_saturated(
          run, fmt::format("over {} packets were waiting at once, and the trace was held back",
                           TracePlayer::max_backlog));
  }

  [[nodiscard]] int runs() const {
    return config.sim_count * (config.sim_type == SimType::batch ? config.batch_count : 1);
  }

  /// Each has a seed of its own. Only its figures are kept, so it runs flat out and is not watched.
  void repeat(Result& result) {
    Config next = config;
    Options flat_out = options;
    flat_out.mode = Mode::logical;
    const Setup unwatched{.plugins = setup.plugins,
                          .cycle_time = setup.cycle_time,
                          .kernel = setup.kernel,
                          .instructions = setup.instructions,
                          .statistics = setup.statistics};

    for (int number = 1; number < runs() && !result.runs.back().was_abandoned &&
                         result.report.stop_reason != StopReason::stopped;
         ++number) {
      next.seed = child_seed(config.seed, fmt::format("run[{}]", number));
      use(nullptr);
      // A cluster runs one runtime at a time.
      if (options.cluster != nullptr) first_built.reset();
      Testbench& further = repetition.emplace(next, flat_out, unwatched);
      add_injector(further);
      use(&further);
      expected_cycles = 0;
      progress = {};
      Result more = run_once();
      if (more.report.stop_reason == StopReason::stopped) {
        result.report.stop_reason = StopReason::stopped;
      } else {
        result.runs.push_back(std::move(more.runs.front()));
      }
    }
    if (!repetition || !first_built) return;
    use(rebuilt ? &*rebuilt : first_built.get());
    repetition.reset();
  }

  Config config;
  Options options;
  std::optional<SavedSetup> saved;  // Of the checkpoint that it starts from.
  Setup setup;
  ExperimentProgress progress;
  TraceSource trace;
  std::optional<ScheduledPacket> first_packet;
  std::unique_ptr<Testbench> first_built;
  std::optional<Testbench> rebuilt;
  std::optional<Testbench> repetition;
  std::atomic<Testbench*> in_use{first_built.get()};
  std::atomic<int> visitors{0};
  std::atomic<bool> is_stopped{false};
  std::once_flag kernel_settled;
  Player* player = nullptr;
  bool is_over = false;
  bool has_run = false;
  std::atomic<std::int64_t> expected_cycles{0};
};

Simulation::Simulation(const Config& config, const Options& options, const Setup& setup)
    : parts_{std::make_unique<Parts>(config, options, setup)} {}

Simulation::~Simulation() = default;

Result Simulation::run() {
  parts_->settle_kernel(false);
  if (std::exchange(parts_->is_over, true) || parts_->has_run)
    throw SetupError{"run() needs a network that has not run yet"};
  const Setup& setup = parts_->setup;
  if (parts_->runs() > 1 && (setup.allows_checkpoints || setup.on_checkpoint || setup.restore))
    throw SetupError{"a checkpoint is of one run, so sim_count and batch_count must be 1"};
  Result result = parts_->run_once();
  parts_->repeat(result);
  take_means(result);
  return result;
}

Result Simulation::run_cycles(std::int64_t cycles) {
  parts_->settle_kernel(false);
  if (parts_->is_over) throw SetupError{"the network has had its run(), and cannot go on"};
  if (parts_->progress.stage != ExperimentProgress::Stage::new_one)
    throw SetupError{
        "the checkpoint is of an experiment, which cannot go on for a number of cycles"};
  parts_->has_run = parts_->has_run || cycles > 0;
  parts_->expected_cycles =
      std::min(cycles, INT64_MAX - parts_->testbench().cycle()) + parts_->testbench().cycle();
  parts_->testbench().advance(cycles);
  Result result = parts_->played();
  take_means(result);
  return result;
}

std::int64_t Simulation::cycle() const { return parts_->testbench().cycle(); }

Checkpoint Simulation::checkpoint() {
  parts_->settle_kernel(false);
  return parts_->checkpoint();
}

Runtime& Simulation::runtime() {
  parts_->settle_kernel(true);
  if (parts_->in_use == nullptr) throw SetupError{"the network has failed, and has no runtime"};
  return parts_->testbench().runtime();
}

void Simulation::stop() noexcept {
  parts_->is_stopped = true;
  parts_->visit_runtime([](Runtime& runtime) { runtime.stop(); });
}

Simulation::Progress Simulation::progress() const noexcept {
  Time now;
  parts_->visit_runtime([&now](const Runtime& runtime) { now = runtime.progress(); });
  return {now / parts_->setup.cycle_time, parts_->expected_cycles};
}

double missed_share(const Result& result) {
  const ComputationCounts& counts = result.report.mandatory;
  return static_cast<double>(counts.missed) /
         static_cast<double>(std::max<std::uint64_t>(counts.released, 1));
}

std::string_view to_string(Verdict verdict) {
  switch (verdict) {
    case Verdict::stable: return "stable";
    case Verdict::saturated: return "saturated";
    case Verdict::deadlocked: return "deadlocked";
    case Verdict::undecided: return "undecided";
  }
  return {};
}

}  // namespace tactus::noc
