// The experiment follows BookSim's, so that the figures mean the same: sample periods of warm-up,
// then of measurement until three in a row change little, then a drain of the measured packets.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <tactus/error.hpp>
#include <tactus/noc/simulation.hpp>
#include <tactus/runtime.hpp>

#include "deadlock.hpp"
#include "network.hpp"
#include "period.hpp"

namespace tactus::noc {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int steady_periods = 3;
/// Three periods of a light load can agree and still be a few percent off. This many packets give
/// rates a standard error of 1%.
constexpr std::uint64_t enough_packets = 10'000;
constexpr std::int64_t drain_slice = 100;

Options seeded(Options options, std::uint64_t seed) {
  options.seed = seed;
  return options;
}

/// A negative threshold turns a test off.
bool exceeds(double value, double threshold) { return threshold >= 0 && value > threshold; }

bool changed(double before, double after, double threshold) {
  return after != before && exceeds(std::abs(after - before) / after, threshold);
}

}  // namespace

class Simulation::Experiment {
 public:
  Experiment(const Config& config, Options options, Duration cycle_time)
      : network_{config, cycle_time},
        runtime_{network_, seeded(std::move(options), config.seed)},
        period_{&network_.blueprint().config, {}, {}, {}} {}

  Result run() {
    if (period_.latest.cycle > 0) throw SetupError{"run() needs a network that has not run yet"};
    if (sample() && period_.is_measured) drain();
    return result();
  }

  Result run_cycles(std::int64_t cycles) {
    if (cycles < 0) throw SetupError{fmt::format("cannot run for {} cycles", cycles)};
    if (!network_.orders().generate)
      throw SetupError{"the network has been drained, and cannot go on"};
    period_.begin = {};
    period_.is_measured = false;
    advance(cycles);
    period_.end = period_.latest;
    return result();
  }

  void stop() noexcept { runtime_.stop(); }

  [[nodiscard]] Progress progress() const noexcept {
    return {runtime_.progress() / cycle(), expected_cycles_};
  }

 private:
  [[nodiscard]] const Config& config() const { return network_.blueprint().config; }
  [[nodiscard]] Duration cycle() const { return network_.blueprint().cycle; }
  [[nodiscard]] bool measures_latency() const { return config().sim_type == SimType::latency; }

  void expect(std::int64_t more_cycles) {
    expected_cycles_ = std::max(expected_cycles_.load(), period_.latest.cycle + more_cycles);
  }

  /// Returns false if the run was stopped.
  bool advance(std::int64_t cycles) {
    const Time end = cycle() * period_.latest.cycle + cycle() * cycles;
    if (end.is_infinite()) {
      throw SetupError{fmt::format("{} cycles of {} are more than the 292 years of model time",
                                   cycles, to_string(cycle()))};
    }
    expect(cycles);
    report_ = runtime_.run_until(end);
    period_.latest =
        Reading::of(network_, (report_.now + cycle() - Duration::from_ns(1)) / cycle());
    return report_.stop_reason != StopReason::stopped;
  }

  /// Runs the sample periods. Returns false if there is no point in going on.
  bool sample() {
    Figures previous;
    for (int done = 0, steady = 0; done < config().max_samples; ++done) {
      if (steady >= steady_periods && previous.packets >= enough_packets) break;
      const int periods_left =
          std::max(0, config().warmup_periods - done) + std::max(1, steady_periods - steady);
      expect(std::int64_t{config().sample_period} *
             std::min(periods_left, config().max_samples - done));
      if (!period_.is_measured && done % 2 == 0) period_.begin = period_.latest;
      const bool went_on = advance(config().sample_period);
      period_.end = period_.latest;
      if (!went_on || is_too_slow() || count_deadlocked_channels(network_) > 0) return false;

      const Figures current = period_.figures();
      const bool settled = has_settled(std::exchange(previous, current), current);
      if (period_.is_measured) {
        steady = settled ? steady + 1 : 0;
      } else if (config().warmup_periods > 0 ? done + 1 >= config().warmup_periods : settled) {
        if (done + 1 < config().max_samples) start_measuring();
      }
    }
    return true;
  }

  [[nodiscard]] bool has_settled(const Figures& before, const Figures& after) const {
    const bool warm = period_.is_measured;
    const double latency_thres = warm ? config().stopping_thres : config().warmup_thres;
    const double rate_thres = warm ? config().acc_stopping_thres : config().acc_warmup_thres;
    return !changed(before.accepted_flit_rate, after.accepted_flit_rate, rate_thres) &&
           !(measures_latency() &&
             changed(before.packet_latency, after.packet_latency, latency_thres));
  }

  void start_measuring() {
    period_.begin = period_.latest;
    period_.is_measured = true;
    network_.orders().measure_before = std::numeric_limits<std::int64_t>::max();
  }

  bool is_too_slow() {
    if (!measures_latency() || !exceeds(period_.latency_so_far(), config().latency_thres))
      return false;
    overload_ =
        fmt::format("the mean latency passed latency_thres = {} cycles", config().latency_thres);
    return true;
  }

  /// Latency is measured under load to the end. For throughput, the sources stop.
  void drain() {
    network_.orders() = {.generate = measures_latency(), .measure_before = period_.end.cycle};
    const std::int64_t limit = drain_limit();
    while (!is_drained()) {
      if (period_.latest.cycle - period_.end.cycle >= limit) {
        overload_ =
            fmt::format("measured packets were still under way after a drain of {} cycles", limit);
        return;
      }
      if (!advance(drain_slice) || is_too_slow()) return;
    }
  }

  /// As long as the sampling may take, and ten times the longest trip through an empty network.
  [[nodiscard]] std::int64_t drain_limit() const {
    const Config& c = config();
    const std::int64_t hop = c.routing_delay + c.vc_alloc_delay + c.sw_alloc_delay +
                             c.st_prepare_delay + c.st_final_delay + c.credit_delay + 2;
    const std::int64_t trip = hop * (c.n * c.k + c.packet_size);
    return (std::int64_t{c.max_samples} * c.sample_period) + (10 * trip);
  }

  [[nodiscard]] bool is_drained() const {
    const Tally& tally = period_.latest.tally;
    const auto has_caught_up = [this](const Terminal* terminal) {
      return terminal->next_creation() >= period_.end.cycle;
    };
    return tally.measured.packets == tally.measured_started &&
           (!measures_latency() || std::ranges::all_of(network_.terminals(), has_caught_up));
  }

  [[nodiscard]] Result result() const {
    Result result{period_.figures(), report_};
    result.report.setup_time += build_time_;
    Figures& figures = result.figures;
    if (const std::size_t channels = count_deadlocked_channels(network_); channels > 0) {
      figures.verdict = Verdict::deadlocked;
      figures.reason = fmt::format("{} virtual channels wait on one another", channels);
    } else if (!overload_.empty()) {
      figures.verdict = Verdict::saturated;
      figures.reason = overload_;
    } else if (period_.sources_fell_behind()) {
      figures.verdict = Verdict::saturated;
      figures.reason = "the source queues kept growing";
    }
    return result;
  }

  Clock::time_point created_ = Clock::now();
  Network network_;
  Duration build_time_ = Clock::now() - created_;
  Runtime runtime_;
  Period period_;
  Report report_;
  std::string overload_;
  std::atomic<std::int64_t> expected_cycles_{0};
};

Simulation::Simulation(const Config& config, Options options, Duration cycle_time)
    : experiment_{std::make_unique<Experiment>(config, std::move(options), cycle_time)} {}

Simulation::~Simulation() = default;

Result Simulation::run() { return experiment_->run(); }
Result Simulation::run_cycles(std::int64_t cycles) { return experiment_->run_cycles(cycles); }
void Simulation::stop() noexcept { experiment_->stop(); }
Simulation::Progress Simulation::progress() const noexcept { return experiment_->progress(); }

std::string_view to_string(Verdict verdict) {
  switch (verdict) {
    case Verdict::stable: return "stable";
    case Verdict::saturated: return "saturated";
    case Verdict::deadlocked: return "deadlocked";
  }
  return {};
}

}  // namespace tactus::noc
