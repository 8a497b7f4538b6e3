// How the arrivals of a period are spread: what its means alone cannot tell.
#pragma once

#include <cstdint>
#include <map>
#include <tactus/noc/figures.hpp>
#include <vector>

#include "measure/batches.hpp"
#include "measure/tally.hpp"

namespace tactus::noc {

class Distributions {
 public:
  /// `cycle` counts from the period's first. This one is for the packets that the means are over.
  void add_latency(std::int64_t cycle, const Arrival& arrival) {
    packet_latency_.add(cycle, arrival.packet_latency);
    network_latency_.add(cycle, arrival.network_latency);
    hops_.add(cycle, arrival.hops);
    if (arrival.packet_latency >= dense_latencies) {
      ++long_[arrival.packet_latency];
      return;
    }
    if (arrival.packet_latency >= short_.size()) short_.resize(arrival.packet_latency + 1);
    ++short_[arrival.packet_latency];
  }

  /// This one is for all that arrive within the period.
  void add_flits(std::int64_t cycle, const Arrival& arrival) { flits_.add(cycle, arrival.flits); }

  /// Needs `figures.packets`.
  void add_to(Figures& figures, std::int64_t cycles, std::uint32_t nodes) const {
    figures.packet_latency_ci = packet_latency_.error_of_mean();
    figures.network_latency_ci = network_latency_.error_of_mean();
    figures.hops_ci = hops_.error_of_mean();
    figures.accepted_flit_rate_ci = flits_.error_of_rate(cycles) / nodes;
    const auto within = [&](std::uint64_t per_mille) {
      return latency_of_rank(((figures.packets * per_mille) + 999) / 1000);
    };
    figures.packet_latencies = {within(500), within(900), within(990), within(999), within(1000)};
  }

  void checkpoint(auto& archive) {
    archive(packet_latency_, network_latency_, hops_, flits_, short_, long_);
  }

 private:
  static constexpr std::uint32_t dense_latencies = 1U << 16U;

  [[nodiscard]] std::uint32_t latency_of_rank(std::uint64_t rank) const {
    std::uint64_t seen = 0;
    for (std::uint32_t latency = 0; latency < short_.size(); ++latency) {
      seen += short_[latency];
      if (seen >= rank) return latency;
    }
    for (const auto& [latency, packets] : long_) {
      seen += packets;
      if (seen >= rank) return latency;
    }
    return 0;
  }

  Batches packet_latency_;
  Batches network_latency_;
  Batches hops_;
  Batches flits_;
  std::vector<std::uint64_t> short_;  // Packets, by latency.
  std::map<std::uint32_t, std::uint64_t> long_;
};

}  // namespace tactus::noc
