// A long run is cut into slices, between which the instruments empty the terminals' lists.
#include "study/testbench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

#include "config/classes.hpp"

namespace tactus::noc {
namespace {

constexpr double arrivals_per_slice = 1U << 20U;

/// Starting the workers' threads costs about as much as this many cycles of a network worth
/// sharing.
constexpr std::int64_t cycles_worth_threads = 16;

Options options_for(Options options, const Config& config, Duration cycle_time) {
  if (options.anchor != Anchor::schedule)
    throw SetupError{"a network's cycles must be anchored at the schedule"};
  options.seed = config.seed;
  // The usual margin could be the whole of a cycle, and would shed every sample.
  options.safety_margin = std::min(options.safety_margin, cycle_time / 10);
  return options;
}

/// With room to spare.
double arrivals_per_cycle(const Parameters& parameters) {
  // A network with no rate of its own has an injector, which may bring as much as it can carry.
  double own = 0;
  for (const Config& alone : classes_in(parameters.config))
    own += alone.sim_type == SimType::batch ? 1 : 2 * alone.packet_rate();
  return parameters.nodes * (own > 0 ? std::min(own, 1.0) : 0.25);
}

std::int64_t slice_for(Network& network) {
  const Parameters& parameters = network.parameters();
  // A node can send and receive a flit in every cycle.
  const double listed =
      network.orders().lists_flits ? parameters.nodes : arrivals_per_cycle(parameters);
  return static_cast<std::int64_t>(std::clamp(arrivals_per_slice / listed, 256.0, 1e9));
}

}  // namespace

Config without_traffic(Config config) {
  config.injection_rate = 0;
  config.traffic = {};
  config.other_classes.clear();
  config.measure_stats = true;
  config.sim_count = 1;
  if (config.sim_type == SimType::batch) config.sim_type = SimType::latency;
  return config;
}

Testbench::Testbench(const Config& config, const Options& options, const Setup& setup,
                     const std::optional<TileLayout>& layout)
    : chosen_{build_network(config, setup, options, layout)},
      runtime_{*network_, options_for(options, config, setup.cycle_time)},
      has_one_worker_{options.workers == 1},
      is_real_time_{options.mode == Mode::realtime},
      slice_{slice_for(*network_)},
      instruments_{*network_, setup} {}

Time Testbench::time_after(std::int64_t cycles) const {
  const Duration cycle_time = network_->parameters().cycle;
  if (cycles < 0) throw SetupError{fmt::format("cannot run for {} cycles", cycles)};
  const Time end = cycle_time * cycle_ + cycle_time * cycles;
  if (!end.is_infinite()) return end;
  throw SetupError{fmt::format("{} cycles of {} are more than the 292 years of model time", cycles,
                               to_string(cycle_time))};
}

bool Testbench::advance(std::int64_t cycles) {
  std::ignore = time_after(cycles);  // Or it is refused.
  const std::int64_t end = cycle_ + cycles;
  for (bool goes_on = true; goes_on; goes_on = cycle_ < end) {
    const std::int64_t to_interval = interval_ > 0 ? interval_ - (cycle_ % interval_) : slice_;
    if (!skip(std::min({end - cycle_, slice_, to_interval}))) return false;
  }
  return true;
}

bool Testbench::skip(std::int64_t cycles) {
  const Duration cycle_time = network_->parameters().cycle;
  if (is_real_time_) make_room_for_arrivals(std::min(cycles, slice_));
  const std::int64_t began = cycle_;
  // A period that was cut has left the runtime ahead, by cycles in which nothing happened.
  const Time end = time_after(cycles);
  report_ = runtime_.run_until(std::max(end, runtime_.progress()));
  // The instruments must find every router in the same cycle.
  if (report_.has_backlog) report_ = runtime_.drain();
  cycle_ = (std::min(report_.now, end) + cycle_time - Duration::from_ns(1)) / cycle_time;
  instruments_.read(cycle_);
  if (report_.stop_reason == StopReason::stopped) return false;
  if (interval_ > 0 && cycle_ / interval_ > began / interval_) on_interval_();
  return true;
}

void Testbench::checkpoint(Archive& archive) {
  const Duration cycle_time = network_->parameters().cycle;
  // After a stop, the runtime has gone on to the worker that was furthest ahead.
  if (!archive.is_restoring() && report_.stop_reason == StopReason::stopped) {
    cycle_ = (runtime_.progress() + cycle_time - Duration::from_ns(1)) / cycle_time;
    instruments_.read(cycle_);
  }

  archive(cycle_, instruments_);
}

/// A list that grew during a run would hold its worker up for many short cycles.
void Testbench::make_room_for_arrivals(std::int64_t cycles) {
  const std::span contexts = network_->terminal_contexts();
  const double each = arrivals_per_cycle(network_->parameters()) * static_cast<double>(cycles) /
                      static_cast<double>(std::max<std::size_t>(contexts.size(), 1));
  const auto room = static_cast<std::size_t>(std::min(each, arrivals_per_slice));
  for (TerminalContext* context : contexts) {
    if (context->arrivals.capacity() >= room) continue;
    // Written, and not only reserved, so that its pages are there.
    context->arrivals.resize(room);
    context->arrivals.clear();
  }
}

void Testbench::step(std::int64_t cycles) {
  if (cycles > slice_ || (!has_one_worker_ && cycles >= cycles_worth_threads)) {
    advance(cycles);
    return;
  }
  runtime_.step_until(time_after(cycles));
  cycle_ += cycles;
  if (cycle_ - instruments_.latest().cycle >= slice_) instruments_.read(cycle_);
}

void Testbench::cut_period() {
  cycle_ = instruments_.span();
  instruments_.read(cycle_);
}

Result Testbench::result() {
  Result result = instruments_.result();
  result.report = report_;
  result.kernel = kernel();
  result.report.setup_time += build_time_;
  if (const auto& ring = network_->parameters().routing.dependency_cycle; !ring.empty())
    result.report.warnings.push_back(describe_dependency_cycle(ring));
  if (const std::vector<Statistics>& statistics = result.runs.front().statistics;
      config().pair_stats && !statistics.empty() && statistics.front().pairs.empty())
    result.report.warnings.push_back(fmt::format(
        "pair_stats is for up to {} nodes, and was left out", FlitTracker::max_paired_nodes));
  return result;
}

}  // namespace tactus::noc
