// Chooses among the three ways to run: the experiment, a number of cycles, and a trace.
#include <fmt/format.h>

#include <atomic>
#include <mutex>
#include <tactus/error.hpp>
#include <tactus/noc/simulation.hpp>

#include "study/experiment.hpp"
#include "terminal/trace_player.hpp"

namespace tactus::noc {
namespace {

/// How far a trace's run can go past its last arrival, which in real time is waited for.
constexpr std::int64_t last_stretch = 256;

/// Refuses a bad trace before anything has run, unless it is a pipe and can be read only once.
/// Returns the cycle of its last packet.
std::int64_t check_trace(const std::filesystem::path& file, std::uint32_t nodes) {
  std::error_code ignored;
  if (exists(file, ignored) && !is_regular_file(file, ignored)) return 0;
  std::int64_t last = 0;
  for (TraceReader reader{file, nodes}; const auto packet = reader.next();) last = packet->cycle;
  return last;
}

Config as_run(const Config& config, const Setup& setup) {
  return setup.packets.empty() ? config : without_traffic(config);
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
        first_built{config, options, setup} {
    if (setup.packets.empty()) return;
    if (options.mode != Mode::logical && options.window != infinity)
      throw SetupError{
          "a trace needs a window of inf in real time, since its packets wait for one another"};
    if (!config.include_queuing)
      throw SetupError{"include_queuing = 0 is not supported with a trace; see network_latency"};
    const std::uint32_t nodes = first_built.network().parameters().nodes;
    last_packet = check_trace(setup.packets, nodes);
    first_packet = reader.emplace(setup.packets, nodes).next();
    add_player(first_built);
  }

  void add_player(Testbench& to) {
    if (reader) player = &to.network().add_injector<TracePlayer>(&*reader, first_packet);
  }

  [[nodiscard]] Testbench& testbench() const { return *in_use; }

  /// Only the first call counts. The tiles stay, since another thread may be stopping them.
  void settle_kernel(bool needs_routers) {
    std::call_once(kernel_settled, [&] {
      // One rank cannot build a runtime alone, and what needs routers cannot be had in a cluster.
      if (!needs_routers || setup.kernel != Kernel::automatic ||
          first_built.kernel().name == Kernel::scalar || options.cluster != nullptr)
        return;
      Setup on_routers = setup;
      on_routers.kernel = Kernel::scalar;
      Testbench& scalar = rebuilt.emplace(config, options, on_routers);
      scalar.explain_kernel("Simulation::runtime() needs a model for each router");
      add_player(scalar);
      in_use = &scalar;
      if (is_stopped) scalar.runtime().stop();
    });
  }

  [[nodiscard]] Result experiment() {
    Result found = result(run_experiment(testbench(), expected_cycles));
    const Verdict verdict = found.figures.verdict;
    if (verdict == Verdict::saturated || verdict == Verdict::deadlocked ||
        found.report.stop_reason == StopReason::stopped)
      return found;
    if (!testbench().period().is_measured) {
      found.report.warnings.emplace_back(
          "the warm-up did not settle in max_samples periods, so the figures are its last ones");
    } else if (found.figures.packet_latency >
               static_cast<double>(testbench().period().begin.cycle)) {
      found.report.warnings.emplace_back(
          "a packet takes longer than the warm-up, so the network was still filling; raise "
          "sample_period");
    }
    return found;
  }

  void play_trace() {
    expected_cycles = last_packet;
    for (bool goes_on = true; goes_on && !player->is_done();) {
      const std::optional<std::int64_t> next = player->next_cycle();
      const std::int64_t idle =
          next && player->undelivered() == 0 ? *next - 1 - testbench().cycle() : 0;
      // How far a pipe goes on is not known.
      const std::int64_t ahead =
          next && last_packet == 0 ? testbench().slice() : last_packet - testbench().cycle();
      goes_on = idle > testbench().slice()
                    ? testbench().skip(idle)
                    : testbench().advance(std::clamp(ahead, last_stretch, testbench().slice()));
      goes_on = goes_on && testbench().network().find_deadlock().channels == 0;
    }
    if (player->is_done()) testbench().cut_period(player->span());
  }

  [[nodiscard]] Result result(std::string overload) const {
    Result result = testbench().result();
    if (const double limit = testbench().config().latency_thres;
        player != nullptr && limit >= 0 && result.figures.packet_latency > limit)
      overload = fmt::format("the mean latency passed latency_thres = {} cycles", limit);
    if (player != nullptr && player->fell_behind())
      overload = fmt::format("over {} packets were waiting at once, and the trace was held back",
                             TracePlayer::max_backlog);
    if (result.figures.verdict != Verdict::deadlocked && !overload.empty()) {
      result.figures.verdict = Verdict::saturated;
      result.figures.reason = std::move(overload);
    }
    return result;
  }

  Config config;
  Options options;
  Setup setup;
  std::optional<TraceReader> reader;
  std::optional<TracedPacket> first_packet;
  Testbench first_built;
  std::optional<Testbench> rebuilt;
  std::atomic<Testbench*> in_use{&first_built};
  std::atomic<bool> is_stopped{false};
  std::once_flag kernel_settled;
  const TracePlayer* player = nullptr;
  std::int64_t last_packet = 0;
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
  if (parts_->player == nullptr) return parts_->experiment();
  parts_->play_trace();
  return parts_->result("");
}

Result Simulation::run_cycles(std::int64_t cycles) {
  parts_->settle_kernel(false);
  if (parts_->is_over) throw SetupError{"the network has had its run(), and cannot go on"};
  parts_->expected_cycles =
      std::min(cycles, INT64_MAX - parts_->testbench().cycle()) + parts_->testbench().cycle();
  parts_->testbench().advance(cycles);
  return parts_->result("");
}

Runtime& Simulation::runtime() {
  parts_->settle_kernel(true);
  return parts_->testbench().runtime();
}

void Simulation::stop() noexcept {
  parts_->is_stopped = true;
  parts_->testbench().runtime().stop();
}

Simulation::Progress Simulation::progress() const noexcept {
  return {parts_->testbench().runtime().progress() / parts_->setup.cycle_time,
          parts_->expected_cycles};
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
