// All that is measured in a network, from readings between its runs.
#pragma once

#include <cstdint>
#include <vector>

#include "measure/flit_tracker.hpp"
#include "measure/meter.hpp"
#include "network/network.hpp"
#include "study/packet_lists.hpp"

namespace tactus::noc {

/// In a cluster, all ranks must make the same calls.
class Instruments {
 public:
  Instruments(Network& network, const Setup& setup);

  /// Of the classes that are measured together, and of one.
  [[nodiscard]] const Period& period() const { return meters_.back().period(); }
  [[nodiscard]] const Period& period(std::size_t traffic_class) const {
    return meters_[traffic_class].period();
  }
  /// The latest reading, and the cycles up to the last arrival, of all classes.
  [[nodiscard]] const Reading& latest() const { return latest_; }
  [[nodiscard]] std::int64_t span() const;
  [[nodiscard]] ArrivedPackets& arrived_packets() { return arrived_; }

  /// `cycle` is the first that has not been run.
  void read(std::int64_t cycle);
  /// A period begins with cycle zero, and goes on with the run until it is ended.
  void begin_period(bool is_measured);
  void end_period();
  /// Right after a reading.
  void checkpoint(Archive& archive);

  /// All but the report and the kernel. Of the ways to be `saturated`, the verdicts know only of
  /// sources that fell behind.
  [[nodiscard]] Result result();

 private:
  [[nodiscard]] bool is_measured(std::size_t traffic_class) const;
  void read_arrivals();
  void follow_flits();
  [[nodiscard]] std::vector<RouterLoad> pooled_loads() const;

  Network* network_;
  std::size_t classes_;
  bool shows_congestion_;
  bool has_statistics_;
  /// By class. If there are several, the last is one more, for those that are measured together.
  std::vector<Meter> meters_;
  Reading latest_;
  std::vector<FlitTracker> trackers_;  // By class, if flits are followed.
  std::vector<RouterLoad> congestion_;
  SentPackets sent_;
  ArrivedPackets arrived_;
};

}  // namespace tactus::noc
