// What terminals count. Counts only grow, so a period's are the difference of two readings.
#pragma once

#include <cstdint>

namespace tactus::noc {

/// A packet whose tail has come.
struct Arrival {
  std::uint32_t cycle;  // Its low bits.
  std::uint32_t packet_latency;
  std::uint32_t network_latency;
  std::uint16_t hops;
  std::uint16_t flits;
  bool measured;
};

/// Sums over packets that have arrived.
struct Arrivals {
  std::uint64_t packets = 0;
  std::uint64_t packet_latency = 0;
  std::uint64_t network_latency = 0;
  std::uint64_t hops = 0;

  Arrivals& operator+=(const Arrival& one) {
    return *this += Arrivals{1, one.packet_latency, one.network_latency, one.hops};
  }

  Arrivals& operator+=(const Arrivals& other) {
    packets += other.packets;
    packet_latency += other.packet_latency;
    network_latency += other.network_latency;
    hops += other.hops;
    return *this;
  }

  friend Arrivals operator-(const Arrivals& a, const Arrivals& b) {
    return {a.packets - b.packets, a.packet_latency - b.packet_latency,
            a.network_latency - b.network_latency, a.hops - b.hops};
  }
};

struct Tally {
  std::uint64_t flits_injected = 0;
  std::uint64_t flits_ejected = 0;
  /// All but replies.
  std::uint64_t packets_created = 0;
  std::uint64_t packets_started = 0;
  std::uint64_t measured_started = 0;
  /// The creation cycles of packets started, less those of packets arrived, modulo 2^64. Over all
  /// terminals that leaves the sum for the packets under way.
  std::uint64_t creations = 0;
  Arrivals all;
  Arrivals measured;

  Tally& operator+=(const Tally& other) {
    flits_injected += other.flits_injected;
    flits_ejected += other.flits_ejected;
    packets_created += other.packets_created;
    packets_started += other.packets_started;
    measured_started += other.measured_started;
    creations += other.creations;
    all += other.all;
    measured += other.measured;
    return *this;
  }
};

}  // namespace tactus::noc
