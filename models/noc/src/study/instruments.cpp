// Terminals only append to their own lists during a run. All the summing is done here.
#include "study/instruments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "config/classes.hpp"
#include "measure/energy.hpp"

namespace tactus::noc {
namespace {

Offer offer_of(const Config& alone) {
  if (alone.sim_type == SimType::batch) return {};
  return {alone.injection_rate * (alone.injection_rate_uses_flits ? 1 : alone.flits_per_packet()),
          alone.packet_rate()};
}

/// `parts` are the periods of the classes that the meter covers.
Figures judged(const Meter& meter, const std::vector<const Period*>& parts,
               const Deadlock& deadlock) {
  Figures figures = meter.figures();
  if (deadlock.channels > 0) {
    figures.verdict = Verdict::deadlocked;
    figures.reason = fmt::format("{} virtual channels wait on one another", deadlock.channels);
    figures.blocked_cycle = deadlock.cycle;
  } else if (std::ranges::any_of(parts, &Period::sources_fell_behind)) {
    figures.verdict = Verdict::saturated;
    figures.reason = "the source queues kept growing";
  } else if (figures.packets == 0) {
    figures.verdict = Verdict::undecided;
    figures.reason = "no packet arrived";
  } else if (std::ranges::any_of(parts, &Period::is_still_filling)) {
    figures.verdict = Verdict::undecided;
    figures.reason = "the network was still filling, and needs more cycles";
  }
  return figures;
}

}  // namespace

Instruments::Instruments(Network& network, const Setup& setup)
    : network_{&network},
      classes_{network.parameters().config.classes()},
      shows_congestion_{setup.congestion},
      has_statistics_{setup.statistics},
      sent_{setup},
      arrived_{setup} {
  const Parameters& parameters = network.parameters();
  const bool has_pairs = has_statistics_ && parameters.config.pair_stats &&
                         parameters.nodes <= FlitTracker::max_paired_nodes;
  Offer together;
  for (const Config& alone : classes_in(parameters.config)) {
    const Offer offer = offer_of(alone);
    meters_.emplace_back(parameters.nodes, offer);
    if (alone.measure_stats)
      together = {together.flits + offer.flits, together.packets + offer.packets};
    if (network.orders().lists_flits) trackers_.emplace_back(parameters.nodes, has_pairs);
  }
  if (classes_ > 1) meters_.emplace_back(parameters.nodes, together);
}

bool Instruments::is_measured(std::size_t traffic_class) const {
  const Config& config = network_->parameters().config;
  return traffic_class == 0 ? config.measure_stats
                            : config.other_classes[traffic_class - 1].measure_stats;
}

std::int64_t Instruments::span() const {
  return std::ranges::max_element(meters_, {}, &Meter::last_arrival)->last_arrival() + 1;
}

void Instruments::read(std::int64_t cycle) {
  read_arrivals();
  const std::vector<Reading> readings = network_->read(cycle);
  latest_ = {cycle, {}};
  Reading together = latest_;
  for (std::size_t number = 0; number < classes_; ++number) {
    meters_[number].read(readings[number]);
    latest_ += readings[number];
    if (is_measured(number)) together += readings[number];
  }
  meters_.back().read(together);
  if (meters_.back().is_open()) congestion_ = network_->congestion(cycle);
  if (!trackers_.empty()) follow_flits();
  if (!network_->orders().lists_packets) return;

  std::vector<TracedPacket> listed;
  for (TerminalContext* terminal : network_->terminal_contexts()) {
    listed.insert(listed.end(), terminal->listed.begin(), terminal->listed.end());
    terminal->listed.clear();
  }
  sent_.add(network_->local_routers().pool(std::move(listed)));
  sent_.list_before(std::min(cycle, latest_.next_listing));
}

void Instruments::read_arrivals() {
  std::vector<std::vector<Arrival>> by_class(classes_);
  for (TerminalContext* terminal : network_->terminal_contexts()) {
    std::vector<Arrival>& arrivals = by_class[terminal->traffic_class];
    arrivals.insert(arrivals.end(), terminal->arrivals.begin(), terminal->arrivals.end());
    terminal->arrivals.clear();
  }
  for (std::size_t number = 0; number < classes_; ++number) {
    const std::vector<Arrival> arrivals =
        network_->local_routers().pool(std::move(by_class[number]));
    meters_[number].add(arrivals);
    if (classes_ > 1 && is_measured(number)) meters_.back().add(arrivals);
  }
}

void Instruments::follow_flits() {
  const LocalRouters& local = network_->local_routers();
  std::vector<FlitEvents> by_class(classes_);
  for (TerminalContext* terminal : network_->terminal_contexts())
    by_class[terminal->traffic_class].take(terminal->flits);

  std::vector<ArrivedPacket> packets;
  for (unsigned number = 0; number < classes_; ++number) {
    FlitEvents& own = by_class[number];
    const FlitEvents all{local.pool(std::move(own.injections)),
                         local.pool(std::move(own.ejections)), local.pool(std::move(own.tails))};
    const std::size_t earlier = packets.size();
    trackers_[number].add(all, {meters_.back().is_open(), period().is_measured},
                          arrived_.is_wanted() ? &packets : nullptr);
    for (ArrivedPacket& packet : std::span{packets}.subspan(earlier)) packet.traffic_class = number;
  }
  if (network_->parameters().lists_hops) {
    std::vector<Hop> hops;
    network_->take_hops(hops);
    arrived_.add(local.pool(std::move(hops)));
  }
  arrived_.list(std::move(packets));
}

void Instruments::begin_period(bool is_measured) {
  for (Meter& meter : meters_) meter.begin_period(is_measured);
  for (FlitTracker& tracker : trackers_) tracker.restart();
  network_->restart_congestion(latest_.cycle);
  if (is_measured) network_->orders().measure_before = Workload::never;
}

void Instruments::end_period() {
  for (Meter& meter : meters_) meter.end_period();
}

void Instruments::checkpoint(Archive& archive) {
  Orders& orders = network_->orders();
  archive(orders.generate, orders.measure_before, meters_, latest_, trackers_, sent_, arrived_);
  congestion_.resize(archive.count(congestion_.size()));
  for (RouterLoad& load : congestion_)
    archive(load.utilization, load.occupancy, load.stalls, load.coverage);
}

std::vector<RouterLoad> Instruments::pooled_loads() const {
  const Parameters& parameters = network_->parameters();
  const auto subnets = static_cast<std::size_t>(parameters.config.subnets);
  std::vector<double> figures;
  for (const auto& [utilization, occupancy, stalls, coverage] : congestion_) {
    figures.insert(figures.end(),
                   {occupancy, stalls.channel, stalls.credit, stalls.crossbar, coverage});
    figures.insert(figures.end(), utilization.begin(), utilization.end());
  }
  figures = network_->local_routers().pool(std::move(figures));

  std::vector<RouterLoad> all(figures.empty() ? 0 : subnets * parameters.routers);
  auto at = figures.begin();
  for (std::size_t place = 0; place < all.size(); ++place) {
    const auto router = static_cast<std::uint32_t>(place / subnets);
    const auto end = at + 5 + parameters.ports_of(router);
    all[(place % subnets * parameters.routers) + router] = {
        {at + 5, end}, at[0], {at[1], at[2], at[3]}, at[4]};
    at = end;
  }
  return all;
}

Result Instruments::result() {
  sent_.list_before(Workload::never);
  const Parameters& parameters = network_->parameters();
  const Deadlock deadlock = network_->find_deadlock();
  const std::int64_t cycles = period().end.cycle - period().begin.cycle;

  Run run;
  std::vector<const Period*> measured;
  std::uint64_t flits_injected = 0;
  for (std::size_t number = 0; number < classes_; ++number) {
    const Period& own = period(number);
    run.classes.push_back(judged(meters_[number], {&own}, deadlock));
    if (is_measured(number)) measured.push_back(&own);
    flits_injected += own.end.tally.flits_injected - own.begin.tally.flits_injected;
    if (has_statistics_)
      run.statistics.emplace_back(trackers_[number].statistics()).cycles = cycles;
  }
  run.figures = judged(meters_.back(), measured, deadlock);
  run.was_abandoned = deadlock.channels > 0;

  Result result{run.figures, pooled_loads(), {}, {}, run.classes};
  result.runs.push_back(std::move(run));
  if (parameters.config.measures_energy())
    result.energy = energy_of(parameters, result.congestion, cycles, flits_injected);
  if (!shows_congestion_) result.congestion.clear();
  return result;
}

}  // namespace tactus::noc
