// Tells a setup's listeners of the packets that are sent and that arrive, in order.
#pragma once

#include <cstdint>
#include <map>
#include <tactus/noc/simulation.hpp>
#include <vector>

#include "measure/flit_events.hpp"
#include "terminal/packet_injector.hpp"

namespace tactus::noc {

/// For `Setup::on_packet`.
class SentPackets {
 public:
  explicit SentPackets(const Setup& setup) : on_packet_{setup.on_packet} {}

  void add(const std::vector<TracedPacket>& packets) {
    unlisted_.insert(unlisted_.end(), packets.begin(), packets.end());
  }
  /// No packet that is still to be added will have an earlier cycle.
  void list_before(std::int64_t cycle);
  void checkpoint(auto& archive) { archive(unlisted_, listed_until_); }

 private:
  std::function<void(const TracedPacket&)> on_packet_;
  std::vector<TracedPacket> unlisted_;
  std::int64_t listed_until_ = 0;
};

/// For `Setup::on_arrival`.
class ArrivedPackets {
 public:
  explicit ArrivedPackets(const Setup& setup) : on_arrival_{setup.on_arrival} {}

  [[nodiscard]] bool is_wanted() const { return on_arrival_ != nullptr; }
  /// The packets' numbers are then the tags that it gave them.
  void number_by(PacketInjector& injector);
  void add(const std::vector<Hop>& hops);
  /// All of one stretch of cycles, after its hops.
  void list(std::vector<ArrivedPacket> packets);
  void checkpoint(auto& archive) { archive(paths_); }

 private:
  std::function<void(const ArrivedPacket&)> on_arrival_;
  PacketInjector* injector_ = nullptr;
  /// Of the packets under way, by class and `packet_key`.
  std::map<std::pair<unsigned, std::uint64_t>, std::vector<std::uint32_t>> paths_;
};

}  // namespace tactus::noc
