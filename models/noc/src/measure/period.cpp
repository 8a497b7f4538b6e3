// Sums are whole numbers until the last division, so the order of adding cannot show.
#include "measure/period.hpp"

#include <algorithm>
#include <cmath>

namespace tactus::noc {
namespace {

/// Sources count as fallen behind if their queues grew by this share of all that was offered, and
/// by at least this many packets each. A stable queue can do either by chance, but hardly both.
constexpr double unsent_share = 0.005;
constexpr double unsent_packets = 4;

/// Shares of all that was offered. By Little's law, a stable network that starts empty still holds
/// the first after four times its mean latency. Less than the second is never held against it.
constexpr double filling_share = 0.25;
constexpr double negligible_share = 0.02;
/// In between, it may hold so many times what that law gives, and so many standard deviations more.
constexpr double allowed_excess = 1.15;
constexpr double allowed_deviations = 3;

double ratio(std::uint64_t sum, double count) {
  return count > 0 ? static_cast<double>(sum) / count : 0;
}

}  // namespace

Reading& Reading::operator+=(const Reading& part) {
  tally += part.tally;
  backlog += part.backlog;
  queued += part.queued;
  next_creation = std::min(next_creation, part.next_creation);
  next_listing = std::min(next_listing, part.next_listing);
  return *this;
}

Figures Period::figures() const {
  const Arrivals arrived = arrivals();
  const auto packets = static_cast<double>(arrived.packets);
  const double node_cycles = static_cast<double>(end.cycle - begin.cycle) * nodes;

  Figures figures;
  figures.cycles = latest.cycle;
  figures.packets = arrived.packets;
  figures.packet_latency = ratio(arrived.packet_latency, packets);
  figures.network_latency = ratio(arrived.network_latency, packets);
  figures.hops = ratio(arrived.hops, packets);
  figures.offered_flit_rate = offer.flits;
  figures.offered_packet_rate = offer.packets;
  figures.injected_packet_rate =
      ratio(end.tally.packets_created - begin.tally.packets_created, node_cycles);
  figures.injected_flit_rate =
      ratio(end.tally.flits_injected - begin.tally.flits_injected, node_cycles);
  figures.accepted_flit_rate =
      ratio(end.tally.flits_ejected - begin.tally.flits_ejected, node_cycles);
  figures.flits_injected = latest.tally.flits_injected;
  figures.flits_ejected = latest.tally.flits_ejected;
  figures.flits_in_flight = figures.flits_injected - figures.flits_ejected;
  return figures;
}

double Period::latency_so_far() const {
  const Arrivals arrived = arrivals();
  const std::uint64_t under_way = latest.tally.packets_started - latest.tally.all.packets;
  const std::uint64_t ages =
      (under_way * static_cast<std::uint64_t>(latest.cycle)) - latest.tally.creations;
  return ratio(arrived.packet_latency + ages, static_cast<double>(arrived.packets + under_way));
}

Period::Load Period::load() const {
  const double undrawn = static_cast<double>(end.backlog - begin.backlog) * offer.packets;
  return {undrawn + static_cast<double>(end.tally.packets_started - begin.tally.packets_started),
          undrawn + static_cast<double>(end.queued - begin.queued)};
}

bool Period::sources_fell_behind() const {
  const auto [offered, queued] = load();
  return queued > unsent_share * offered && queued > unsent_packets * nodes;
}

bool Period::is_still_filling() const {
  const auto travelling = [](const Reading& reading) {
    return static_cast<double>(reading.tally.packets_started - reading.tally.all.packets);
  };
  const auto [offered, queued] = load();
  const double growth = queued + travelling(end) - travelling(begin);
  // One packet may always happen to be on its way.
  if (growth <= std::max(negligible_share * offered, 1.0)) return false;
  const double steady =
      offered * figures().packet_latency / static_cast<double>(end.cycle - begin.cycle);
  return growth > filling_share * offered ||
         growth > (allowed_excess * steady) + (allowed_deviations * std::sqrt(steady));
}

}  // namespace tactus::noc
