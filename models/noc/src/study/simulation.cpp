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
#include "terminal/acknowledger.hpp"
#include "terminal/collective_player.hpp"
#include "terminal/trace_player.hpp"

namespace tactus::noc {
namespace {

Config as_run(const Config& config, const Setup& setup) {
  return setup.has_workload() ? without_traffic(config) : config;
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
        setup{std::move(wanted)},
        first_built{std::make_unique<Testbench>(config, options, setup)} {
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
          first_built->kernel().name == Kernel::scalar || options.cluster != nullptr)
        return;
      Setup on_routers = setup;
      on_routers.kernel = Kernel::scalar;
      Testbench& scalar = rebuilt.emplace(config, options, on_routers);
      scalar.explain_kernel("Simulation::runtime() needs a model for each router");
      add_injector(scalar);
      use(&scalar);
    });
  }

  [[nodiscard]] Result experiment() {
    const std::string overload = run_experiment(testbench(), expected_cycles);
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

  /// Each has a seed of its own. Only its figures are kept, so it runs flat out and is not watched.
  void repeat(Result& result) {
    const int runs =
        config.sim_count * (config.sim_type == SimType::batch ? config.batch_count : 1);
    Config next = config;
    Options flat_out = options;
    flat_out.mode = Mode::logical;
    const Setup unwatched{.plugins = setup.plugins,
                          .cycle_time = setup.cycle_time,
                          .kernel = setup.kernel,
                          .instructions = setup.instructions,
                          .statistics = setup.statistics};

    for (int number = 1; number < runs && !result.runs.back().was_abandoned &&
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
  Setup setup;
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
  std::atomic<std::int64_t> expected_cycles{0};
};

Simulation::Simulation(const Config& config, const Options& options, const Setup& setup)
    : parts_{std::make_unique<Parts>(config, options, setup)} {}

Simulation::~Simulation() = default;

Result Simulation::run() {
  parts_->settle_kernel(false);
  if (std::exchange(parts_->is_over, true) || parts_->testbench().cycle() > 0)
    throw SetupError{"run() needs a network that has not run yet"};
  Result result = parts_->run_once();
  parts_->repeat(result);
  take_means(result);
  return result;
}

Result Simulation::run_cycles(std::int64_t cycles) {
  parts_->settle_kernel(false);
  if (parts_->is_over) throw SetupError{"the network has had its run(), and cannot go on"};
  parts_->expected_cycles =
      std::min(cycles, INT64_MAX - parts_->testbench().cycle()) + parts_->testbench().cycle();
  parts_->testbench().advance(cycles);
  Result result = parts_->played();
  take_means(result);
  return result;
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
