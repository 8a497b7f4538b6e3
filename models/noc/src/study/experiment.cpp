// The stages of the experiment, and when each is over.
#include "study/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/classes.hpp"

namespace tactus::noc {
namespace {

constexpr int steady_periods = 3;
/// Three periods of a light load can agree and still be a few percent off. This many packets give
/// rates a standard error of 1%.
constexpr std::uint64_t enough_packets = 10'000;
constexpr std::int64_t drain_slice = 100;

/// A negative threshold turns a test off.
bool exceeds(double value, double threshold) { return threshold >= 0 && value > threshold; }

bool changed(double before, double after, double threshold) {
  return after != before && exceeds(std::abs(after - before) / after, threshold);
}

/// The most cycles that a flit takes from node 0 to anywhere, by the fewest links.
std::int64_t longest_way(const Graph& graph, std::int64_t hop) {
  const Graph::Port entry = graph.entry_of(0);
  std::vector<std::int64_t> cycles(graph.routers());
  std::vector<std::uint32_t> order{entry.router};
  cycles[entry.router] = hop + graph.input(entry.router, entry.number).latency;
  std::int64_t most = 0;
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (unsigned port = 0; port < graph.ports(order[next]); ++port) {
      const Graph::End& end = graph.output(order[next], port);
      most = std::max(most, cycles[order[next]] + end.latency);
      if (!end.is_router() || cycles[end.number] > 0) continue;
      cycles[end.number] = cycles[order[next]] + end.latency + hop;
      order.push_back(end.number);
    }
  }
  return most;
}

class Experiment {
 public:
  Experiment(Testbench& testbench, ExperimentProgress& progress,
             std::atomic<std::int64_t>& expected_cycles)
      : testbench_{&testbench},
        progress_{&progress},
        expected_cycles_{&expected_cycles},
        classes_{classes_in(config())} {
    progress.previous.resize(classes_.size());
  }

  /// A stop leaves the stage as it is, for a checkpoint to go on from.
  void run() {
    if (progress_->stage == Stage::new_one) begin();
    if (progress_->stage == Stage::sampling && sample() && period().is_measured) begin_drain();
    if (progress_->stage == Stage::draining) drain();
    if (!was_stopped_) progress_->stage = Stage::over;
  }

 private:
  using Stage = ExperimentProgress::Stage;

  [[nodiscard]] const Config& config() const { return testbench_->config(); }
  [[nodiscard]] Instruments& instruments() const { return testbench_->instruments(); }
  [[nodiscard]] const Period& period() const { return instruments().period(); }
  [[nodiscard]] bool measures_latency() const { return config().sim_type == SimType::latency; }

  void expect(std::int64_t more_cycles) {
    *expected_cycles_ = std::max(expected_cycles_->load(), testbench_->cycle() + more_cycles);
  }

  /// To the end of the period or of the slice. Returns false if there is no point in going on.
  bool advance() {
    const std::int64_t cycles = progress_->until - testbench_->cycle();
    expect(cycles);
    was_stopped_ = !testbench_->advance(cycles);
    if (was_stopped_) return false;
    progress_->until = ExperimentProgress::none;
    return !is_too_slow();
  }

  [[nodiscard]] bool is_under_way() const { return progress_->until != ExperimentProgress::none; }

  void begin() {
    progress_->stage = Stage::sampling;
    if (!progress_->is_warm) return;
    progress_->done = std::min(config().warmup_periods, config().max_samples - 1);
    instruments().begin_period(true);
  }

  /// Runs the sample periods. Returns false if there is no point in going on.
  bool sample() {
    int& done = progress_->done;
    int& steady = progress_->steady;
    for (; done < config().max_samples; ++done) {
      if (!is_under_way() && steady >= steady_periods &&
          period().figures().packets >= enough_packets)
        break;
      const int periods_left =
          std::max(0, config().warmup_periods - done) + std::max(1, steady_periods - steady);
      expect(std::int64_t{config().sample_period} *
             std::min(periods_left, config().max_samples - done));
      if (!is_under_way()) {
        if (!period().is_measured && done % 2 == 0) instruments().begin_period(false);
        progress_->until = testbench_->cycle() + config().sample_period;
      }
      if (!advance() || testbench_->network().find_deadlock().channels > 0) return false;

      const bool settled = has_settled();
      if (period().is_measured) {
        steady = settled ? steady + 1 : 0;
      } else if (config().warmup_periods > 0 ? done + 1 >= config().warmup_periods : settled) {
        if (done + 1 < config().max_samples) instruments().begin_period(true);
      }
    }
    return true;
  }

  /// Since it was last asked, in every class that is measured.
  [[nodiscard]] bool has_settled() {
    const bool warm = period().is_measured;
    bool settled = true;
    for (std::size_t number = 0; number < classes_.size(); ++number) {
      const Config& own = classes_[number];
      const Figures after = instruments().period(number).figures();
      const auto before = std::exchange(progress_->previous[number],
                                        {after.accepted_flit_rate, after.packet_latency});
      const bool has_changed =
          changed(before.accepted_flit_rate, after.accepted_flit_rate,
                  warm ? own.acc_stopping_thres : own.acc_warmup_thres) ||
          (measures_latency() && changed(before.packet_latency, after.packet_latency,
                                         warm ? own.stopping_thres : own.warmup_thres));
      settled = settled && !(own.measure_stats && has_changed);
    }
    return settled;
  }

  bool is_too_slow() {
    for (std::size_t number = 0; number < classes_.size() && measures_latency(); ++number) {
      const Config& own = classes_[number];
      if (!own.measure_stats ||
          !exceeds(instruments().period(number).latency_so_far(), own.latency_thres))
        continue;
      progress_->overload = fmt::format(
          "the mean latency {}passed latency_thres = {} cycles",
          classes_.size() > 1 ? fmt::format("of class {} ", number) : "", own.latency_thres);
      return true;
    }
    return false;
  }

  /// Latency is measured under load to the end. For throughput, the sources stop.
  void begin_drain() {
    progress_->stage = Stage::draining;
    instruments().end_period();
    testbench_->network().orders().generate = measures_latency();
    testbench_->network().orders().measure_before = period().end.cycle;
  }

  void drain() {
    const std::int64_t limit = drain_limit();
    while (is_under_way() || !is_drained()) {
      if (!is_under_way() && period().latest.cycle - period().end.cycle >= limit) {
        progress_->overload =
            fmt::format("measured packets were still under way after a drain of {} cycles", limit);
        return;
      }
      if (!is_under_way()) progress_->until = testbench_->cycle() + drain_slice;
      if (!advance()) return;
    }
  }

  /// As long as the sampling may take, and ten times the longest trip through an empty network.
  [[nodiscard]] std::int64_t drain_limit() const {
    const Config& c = config();
    const std::int64_t hop = c.routing_delay + c.vc_alloc_delay + c.sw_alloc_delay +
                             c.st_prepare_delay + c.st_final_delay + c.credit_delay + 2;
    std::int64_t longest = 0;
    for (const Config& own : classes_) {
      const std::int64_t packet = std::ranges::max(own.packet_size);
      const std::int64_t read = own.read_request_size + own.read_reply_size;
      const std::int64_t write = own.write_request_size + own.write_reply_size;
      longest = std::max({longest, packet, read, write});
    }
    const Parameters& parameters = testbench_->network().parameters();
    const std::int64_t way = parameters.is_plain ? hop * c.n * std::ranges::max(c.k)
                                                 : 2 * longest_way(*parameters.graph, hop);
    const std::int64_t trip = way + (hop * longest);
    return (std::int64_t{c.max_samples} * c.sample_period) + (10 * trip);
  }

  [[nodiscard]] bool is_drained() const {
    const Tally& tally = period().latest.tally;
    return tally.measured.packets == tally.measured_started &&
           (!measures_latency() || period().latest.next_creation >= period().end.cycle);
  }

  Testbench* testbench_;
  ExperimentProgress* progress_;
  std::atomic<std::int64_t>* expected_cycles_;
  std::vector<Config> classes_;
  bool was_stopped_ = false;
};

}  // namespace

void run_experiment(Testbench& testbench, ExperimentProgress& progress,
                    std::atomic<std::int64_t>& expected_cycles) {
  Experiment{testbench, progress, expected_cycles}.run();
}

}  // namespace tactus::noc
