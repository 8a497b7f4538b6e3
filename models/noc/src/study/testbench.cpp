// Terminals only append to their own lists during a run. All the summing is done here, between
// runs.
#include "study/testbench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

namespace tactus::noc {
namespace {

constexpr double arrivals_per_slice = 1U << 20U;
/// No more than this many packets are kept back for a source that is behind with earlier ones.
constexpr std::ptrdiff_t max_unlisted = 1 << 20;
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
  const double own = 2 * parameters.config.packet_rate();
  return parameters.nodes * (own > 0 ? std::min(own, 1.0) : 0.25);
}

std::int64_t slice_for(const Parameters& parameters) {
  return static_cast<std::int64_t>(
      std::clamp(arrivals_per_slice / arrivals_per_cycle(parameters), 256.0, 1e9));
}

std::vector<RouterLoad> pool_loads(const std::vector<RouterLoad>& own, const Network& network) {
  if (network.local_routers().is_whole()) return own;
  std::vector<double> figures;
  for (const auto& [utilization, occupancy, stalls, coverage] : own) {
    figures.insert(figures.end(),
                   {occupancy, stalls.channel, stalls.credit, stalls.crossbar, coverage});
    figures.insert(figures.end(), utilization.begin(), utilization.end());
  }
  figures = network.local_routers().pool(std::move(figures));
  std::vector<RouterLoad> all;
  for (auto at = figures.begin(); at != figures.end();) {
    const auto end = at + 5 + network.parameters().ports_of(static_cast<std::uint32_t>(all.size()));
    all.push_back({{at + 5, end}, at[0], {at[1], at[2], at[3]}, at[4]});
    at = end;
  }
  return all;
}

}  // namespace

Config without_traffic(Config config) {
  config.injection_rate = 0;
  config.traffic = {};
  return config;
}

Testbench::Testbench(const Config& config, const Options& options, const Setup& setup)
    : chosen_{build_network(config, setup, options)},
      runtime_{*network_, options_for(options, config, setup.cycle_time)},
      has_one_worker_{options.workers == 1},
      is_real_time_{options.mode == Mode::realtime},
      slice_{slice_for(network_->parameters())},
      period_{&network_->parameters(), {}, {}, {}},
      on_packet_{setup.on_packet} {
  network_->orders().lists_packets = on_packet_ != nullptr;
}

Time Testbench::time_after(std::int64_t cycles) const {
  const Duration cycle_time = network_->parameters().cycle;
  if (cycles < 0) throw SetupError{fmt::format("cannot run for {} cycles", cycles)};
  const Time end = cycle_time * cycle_ + cycle_time * cycles;
  if (!end.is_infinite()) return end;
  throw SetupError{fmt::format("{} cycles of {} are more than the 292 years of model time", cycles,
                               to_string(cycle_time))};
}

bool Testbench::advance(std::int64_t cycles) {
  const Time end = time_after(cycles);
  while (time_after(std::min(cycles, slice_)) < end) {
    if (!skip(slice_)) return false;
    cycles -= slice_;
  }
  return skip(cycles);
}

bool Testbench::skip(std::int64_t cycles) {
  const Duration cycle_time = network_->parameters().cycle;
  if (is_real_time_) make_room_for_arrivals(std::min(cycles, slice_));
  report_ = runtime_.run_until(time_after(cycles));
  cycle_ = (report_.now + cycle_time - Duration::from_ns(1)) / cycle_time;
  read();
  return report_.stop_reason != StopReason::stopped;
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
  if (cycle_ - period_.latest.cycle >= slice_) read();
}

void Testbench::read() {
  const std::int64_t last_read = period_.latest.cycle;
  period_.latest = network_->read(cycle_);
  if (is_open_) period_.end = period_.latest;
  std::vector<Arrival> arrivals;
  std::vector<TracedPacket> listed;
  for (TerminalContext* terminal : network_->terminal_contexts()) {
    arrivals.insert(arrivals.end(), terminal->arrivals.begin(), terminal->arrivals.end());
    listed.insert(listed.end(), terminal->listed.begin(), terminal->listed.end());
    terminal->arrivals.clear();
    terminal->listed.clear();
  }
  const LocalRouters& local_routers = network_->local_routers();
  for (const Arrival& arrival : local_routers.pool(std::move(arrivals))) {
    // An arrival keeps only the low bits of its cycle.
    const std::int64_t cycle =
        last_read +
        static_cast<std::int32_t>(arrival.cycle - static_cast<std::uint32_t>(last_read));
    const std::int64_t offset = std::max<std::int64_t>(cycle - period_.begin.cycle, 0);
    if (arrival.measured || !period_.is_measured) distributions_.add_latency(offset, arrival);
    if (is_open_) distributions_.add_flits(offset, arrival);
  }
  if (on_packet_) {
    std::ranges::copy(local_routers.pool(std::move(listed)), std::back_inserter(unlisted_));
    list_packets_before(std::min(cycle_, period_.latest.next_listing));
  }

  if (is_open_) congestion_ = network_->congestion(cycle_);
}

void Testbench::list_packets_before(std::int64_t cycle) {
  std::ranges::stable_sort(unlisted_, {}, [](const TracedPacket& packet) {
    return std::pair{packet.cycle, packet.source};
  });
  const auto most = std::min(std::ssize(unlisted_), max_unlisted);
  const auto later = std::max(std::ranges::lower_bound(unlisted_, cycle, {}, &TracedPacket::cycle),
                              unlisted_.end() - most);
  for (TracedPacket packet : std::span{unlisted_.begin(), later}) {
    listed_until_ = packet.cycle = std::max(packet.cycle, listed_until_);
    on_packet_(packet);
  }
  unlisted_.erase(unlisted_.begin(), later);
}

void Testbench::begin_period(bool is_measured) {
  period_.begin = period_.latest;
  period_.is_measured = is_measured;
  distributions_ = {};
  network_->restart_congestion(cycle_);
  if (is_measured) network_->orders().measure_before = Workload::never;
}

void Testbench::cut_period(std::int64_t cycle) {
  cycle_ = cycle;
  read();
}

Result Testbench::result() {
  list_packets_before(Workload::never);
  Result result{period_.figures(), pool_loads(congestion_, *network_), report_, kernel()};
  result.report.setup_time += build_time_;
  if (const auto& ring = network_->parameters().routing.dependency_cycle; !ring.empty())
    result.report.warnings.push_back(describe_dependency_cycle(ring));
  Figures& figures = result.figures;
  distributions_.add_to(figures, period_.end.cycle - period_.begin.cycle,
                        network_->parameters().nodes);
  if (Deadlock deadlock = network_->find_deadlock(); deadlock.channels > 0) {
    figures.verdict = Verdict::deadlocked;
    figures.reason = fmt::format("{} virtual channels wait on one another", deadlock.channels);
    figures.blocked_cycle = std::move(deadlock.cycle);
  } else if (period_.sources_fell_behind()) {
    figures.verdict = Verdict::saturated;
    figures.reason = "the source queues kept growing";
  } else if (figures.packets == 0) {
    figures.verdict = Verdict::undecided;
    figures.reason = "no packet arrived";
  } else if (period_.is_still_filling()) {
    figures.verdict = Verdict::undecided;
    figures.reason = "the network was still filling, and needs more cycles";
  }
  return result;
}

}  // namespace tactus::noc
