// When each node creates a packet, where it goes, and how large it is.
#pragma once

#include <cstdint>
#include <tactus/noc/plugins.hpp>
#include <vector>

#include "config/rules.hpp"
#include "config/shape.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// Draws one of some numbers, by weight.
class WeightedChoice {
 public:
  /// The last weight stands for any that are missing.
  WeightedChoice(std::vector<int> values, const std::vector<int>& weights);

  [[nodiscard]] int draw(Random& random) const;

 private:
  std::vector<int> values_;
  std::vector<std::uint64_t> bounds_;
};

class Workload {
 public:
  static constexpr std::int64_t never = INT64_MAX;

  /// Where one node's injection process stands.
  struct Clock {
    std::int64_t next_creation = -1;
    /// The first cycle after its present burst.
    std::int64_t burst_end = 0;
  };

  /// Keeps a reference to the parameters. `config` has one class of traffic.
  Workload(const Parameters& parameters, const Config& config, const Plugins& plugins);

  void start(Clock& clock, Random& random) const;
  /// Draws the gap to the next packet in one go, so that an idle source costs nothing.
  void tick(Clock& clock, Random& random) const;

  /// Uniform traffic may pick the source itself.
  [[nodiscard]] std::uint32_t destination(std::uint32_t source, Random& random) const;
  [[nodiscard]] PacketType type(Random& random) const;
  [[nodiscard]] int size(PacketType type, Random& random) const;

 private:
  [[nodiscard]] std::uint32_t shifted(std::uint32_t source, bool half_way) const;

  const Parameters* parameters_;
  Traffic::Kind kind_;
  TrafficPattern plugin_;
  GraphTraffic graph_plugin_;
  Digits digits_;
  bool has_own_digits_;
  /// Of `randperm`, each node's destination. Of `background`, the nodes that it sends to.
  std::vector<std::uint32_t> destinations_;
  WeightedChoice hotspots_;
  WeightedChoice sizes_;
  std::array<int, packet_types> type_sizes_;
  std::optional<double> write_fraction_;
  double rate_;
  std::optional<Bursts> bursts_;
};

}  // namespace tactus::noc
