// A tile's routers and terminals, cycle by cycle, apart from the atomic model that holds them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "measure/congestion.hpp"
#include "measure/deadlock.hpp"
#include "tile/pipeline.hpp"
#include "tile/terminals.hpp"

namespace tactus::noc {

/// Routers are numbered as in the network.
class RouterArray final : public ChannelStates {
 public:
  RouterArray(TerminalContext context, const Tiling& tiling, const Pipeline& pipeline, bool samples,
              std::uint64_t network_seed);

  [[nodiscard]] Terminals& terminals() { return terminals_; }
  [[nodiscard]] const Terminals& terminals() const { return terminals_; }

  // What other tiles send. It counts from the next cycle that is run.
  void receive(const EnteringPacket& packet) { queues_.admit(packet); }
  void receive(const EdgeBatch& batch, Signal signal) {
    batches_[static_cast<std::size_t>(signal)].push_back(batch);
  }

  void run_cycle(std::int64_t cycle);
  /// Of the last cycle.
  [[nodiscard]] const Departures& departures() const { return departures_; }
  /// The first after this one that has work without more input, or `never`.
  [[nodiscard]] std::int64_t next_cycle(std::int64_t cycle) const;

  /// One of these follows each cycle, if congestion is measured.
  void sample();
  void shed_sample() { ++shed_samples_; }
  void restart_congestion(std::int64_t cycle);
  /// Appends its routers' figures.
  void add_congestion(std::vector<RouterLoad>& loads, std::int64_t cycle) const;

  [[nodiscard]] std::vector<RouterLane> occupied() const override;
  [[nodiscard]] InputState input(RouterLane channel) const override;
  [[nodiscard]] std::vector<Route> routes_of(RouterLane channel) const override;
  [[nodiscard]] bool awaits_tail_credit(RouterLane output) const override;

  /// Between cycles.
  void checkpoint(Archive& archive);

 private:
  const Parameters* parameters_;
  Pipeline pipeline_;
  std::uint32_t first_router_;
  Blocks blocks_;
  BlockEvents events_;
  Departures departures_;
  PacketQueues queues_;
  Terminals terminals_;
  std::array<std::vector<EdgeBatch>, 2> batches_;  // By `Signal`.
  /// By this cycle, all that is on its wires has arrived.
  std::int64_t busy_until_ = -1;

  std::int64_t counted_from_ = 0;
  std::int64_t shed_samples_ = 0;
  std::vector<std::uint64_t> without_channel_;  // By router.
};

}  // namespace tactus::noc
