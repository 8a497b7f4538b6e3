// What can be learnt of a network by following each of its flits.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// How some whole numbers are spread. With none, its figures are zero.
struct Spread {
  static constexpr std::size_t max_bins = 1000;

  std::uint64_t count = 0;
  std::uint64_t sum = 0;
  std::uint32_t min = 0;
  std::uint32_t max = 0;
  /// How often each value came, up to the largest. Bin `max_bins - 1` has all from there on.
  std::vector<std::uint64_t> histogram{};

  [[nodiscard]] double mean() const {
    return count > 0 ? static_cast<double>(sum) / static_cast<double>(count) : 0;
  }

  friend bool operator==(const Spread&, const Spread&) = default;
};

/// What one node sent and received, replies included.
struct NodeCounts {
  std::uint64_t injected_packets = 0;
  std::uint64_t accepted_packets = 0;
  std::uint64_t injected_flits = 0;
  std::uint64_t accepted_flits = 0;

  friend bool operator==(const NodeCounts&, const NodeCounts&) = default;
};

/// The packets from one node to another, with the sums of their latencies.
struct PairSums {
  std::uint64_t packets = 0;
  std::uint64_t packet_latency = 0;
  std::uint64_t network_latency = 0;
  std::uint64_t flits = 0;
  std::uint64_t flit_latency = 0;

  friend bool operator==(const PairSums&, const PairSums&) = default;
};

/// Of one class of traffic in one run, over the same packets and cycles as its `Figures`.
struct Statistics {
  Spread packet_latency{};
  Spread network_latency{};
  /// From each flit's own injection to its arrival.
  Spread flit_latency{};
  /// The cycles between a packet's head and its tail in which none of its flits arrived.
  Spread fragmentation{};
  Spread hops{};
  /// Those that the nodes' counts cover.
  std::int64_t cycles = 0;
  std::vector<NodeCounts> nodes{};
  /// With `Config::pair_stats`: by source times the number of nodes, plus destination.
  std::vector<PairSums> pairs{};

  friend bool operator==(const Statistics&, const Statistics&) = default;
};

/// A packet whose tail has arrived.
struct ArrivedPacket {
  /// Its place in a trace or a collective, from zero, or its id in a netrace file.
  std::optional<std::uint64_t> number{};
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  int flits = 1;
  PacketType type = PacketType::any;
  unsigned traffic_class = 0;
  unsigned subnet = 0;
  /// The cycles in which it was created, its head left the source, and its tail arrived.
  std::int64_t created = 0;
  std::int64_t injected = 0;
  std::int64_t arrived = 0;
  unsigned hops = 0;
  /// With `Setup::paths`: the routers that it passed.
  std::vector<std::uint32_t> path{};

  friend bool operator==(const ArrivedPacket&, const ArrivedPacket&) = default;
};

}  // namespace tactus::noc
