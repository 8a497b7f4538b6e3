// What is measured in a network.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::noc {

/// Whether the network carried its load.
enum class Verdict : std::uint8_t {
  stable,
  saturated,
  deadlocked,
  undecided,  ///< The run was too short or too empty to show.
};

/// A virtual channel at a router's input.
struct Channel {
  std::uint32_t router = 0;
  unsigned port = 0;
  unsigned vc = 0;
  unsigned subnet = 0;

  friend bool operator==(const Channel&, const Channel&) = default;
};

/// Of latencies. They are exact, in cycles.
struct Percentiles {
  std::uint32_t p50 = 0;
  std::uint32_t p90 = 0;
  std::uint32_t p99 = 0;
  std::uint32_t p999 = 0;
  std::uint32_t max = 0;

  friend bool operator==(const Percentiles&, const Percentiles&) = default;
};

/// What a run measured. None of these depends on the host or the workers. A mean over no packets is
/// zero. A `_ci` is half the width of a 95% confidence interval, by batch means.
struct Figures {
  Verdict verdict = Verdict::stable;
  /// Why the verdict is not `stable`.
  std::string reason;
  /// If it is `deadlocked`: each of these waits for the next, and the last for the first.
  std::vector<Channel> blocked_cycle;
  std::int64_t cycles = 0;

  /// The packets that the latencies and hops are taken over.
  std::uint64_t packets = 0;
  /// Cycles from a packet's creation to its tail's arrival.
  double packet_latency = 0;
  double packet_latency_ci = 0;
  Percentiles packet_latencies;
  /// The same without the wait at the source.
  double network_latency = 0;
  double network_latency_ci = 0;
  /// Routers passed.
  double hops = 0;
  double hops_ci = 0;

  /// In flits per node and cycle: as configured, as entered the network, and as left it.
  double offered_flit_rate = 0;
  double injected_flit_rate = 0;
  double accepted_flit_rate = 0;
  double accepted_flit_rate_ci = 0;
  /// The same in packets, which leaves replies out.
  double offered_packet_rate = 0;
  double injected_packet_rate = 0;

  /// Over the whole run, warm-up and drain included.
  std::uint64_t flits_injected = 0;
  std::uint64_t flits_ejected = 0;
  std::uint64_t flits_in_flight = 0;
  /// Of a batch, a trace or a collective that has finished: the cycles up to its last arrival.
  std::optional<double> time_to_finish{};

  friend bool operator==(const Figures&, const Figures&) = default;
};

/// Why the flit at the front of a buffer did not move in a cycle in which it could have.
struct Stalls {
  /// It got no virtual channel at the next router.
  double channel = 0;
  /// The buffer there was full.
  double credit = 0;
  /// Another flit got the switch.
  double crossbar = 0;

  friend bool operator==(const Stalls&, const Stalls&) = default;
};

/// One router's congestion, as means for a cycle, over the same cycles as the rates.
struct RouterLoad {
  /// By output port: the flits that left on its link. These are always exact.
  std::vector<double> utilization;
  /// The flits in its buffers, and the channels that stalled.
  double occupancy = 0;
  Stalls stalls;
  /// The share of the cycles that those two cover, which is less than 1 if samples were shed.
  double coverage = 1;

  friend bool operator==(const RouterLoad&, const RouterLoad&) = default;
};

/// The events that cost energy, in flits, over the same cycles as the rates.
struct Energy {
  std::int64_t cycles = 0;
  std::uint64_t buffer_writes = 0;
  std::uint64_t buffer_reads = 0;
  std::uint64_t crossbar_traversals = 0;
  /// Of the links between routers, and the same with each counted for every cycle of its latency.
  std::uint64_t link_traversals = 0;
  std::uint64_t link_cycles = 0;
  /// Of the links from and to nodes.
  std::uint64_t node_link_traversals = 0;
  /// Each count times the config's energy for it, in sum.
  double picojoules = 0;

  friend bool operator==(const Energy&, const Energy&) = default;
};

[[nodiscard]] std::string_view to_string(Verdict verdict);

}  // namespace tactus::noc
