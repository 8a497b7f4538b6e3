// Pieces packets together from the events of their flits.
#pragma once

#include <cstdint>
#include <tactus/noc/statistics.hpp>
#include <unordered_map>
#include <vector>

#include "measure/flit_events.hpp"

namespace tactus::noc {

/// For one class of traffic.
class FlitTracker {
 public:
  /// Each pair takes 40 bytes.
  static constexpr std::uint32_t max_paired_nodes = 2048;

  /// Which events count towards the statistics.
  struct Scope {
    bool counts_nodes;
    bool only_measured_packets;
  };

  FlitTracker(std::uint32_t nodes, bool has_pairs);

  /// Appends the packets that have arrived to `arrived`, unless that is null.
  void add(const FlitEvents& events, Scope scope, std::vector<ArrivedPacket>* arrived);
  void restart();

  /// All but its cycles.
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }

  void checkpoint(auto& archive) {
    for (Node& node : nodes_) archive(node.flits_sent, node.delay, node.received);
    Statistics& all = statistics_;
    for (Spread* it : {&all.packet_latency, &all.network_latency, &all.flit_latency,
                       &all.fragmentation, &all.hops})
      archive(it->count, it->sum, it->min, it->max, it->histogram);
    archive(stalls_, all.nodes, all.pairs);
  }

 private:
  /// From that flit on, a packet left its source so many cycles later than back to back.
  struct Stall {
    std::uint32_t flit;
    std::uint32_t delay;
  };

  struct Node {
    /// Of the packet that it is sending, or sent last.

    std::uint32_t flits_sent = 0;
    std::uint32_t delay = 0;
    /// The flits of the packets that it is receiving.
    std::vector<FlitEvents::Ejection> received;
  };

  /// Returns whether it is a head.
  bool inject(const FlitEvents::Injection& flit);
  /// Leaves the arrival cycles of its flits in `arrivals_`.
  [[nodiscard]] ArrivedPacket complete(const FlitEvents::Ejection& ejection, const Flit& tail);
  void measure(const ArrivedPacket& packet, const std::vector<Stall>& stalls);

  bool has_pairs_;
  std::vector<Node> nodes_;
  std::unordered_map<std::uint64_t, std::vector<Stall>> stalls_;  // By `packet_key`.
  std::vector<std::int64_t> arrivals_;
  Statistics statistics_;
};

}  // namespace tactus::noc
