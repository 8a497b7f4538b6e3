// The vector kernel: a tile for each worker, and couplings between those that have links.
#pragma once

#include <vector>

#include "network/network.hpp"
#include "tile/tile.hpp"

namespace tactus::noc {

class TileNetwork final : public Network, private ChannelStates {
 public:
  /// Each rank has so many tiles, or one for each of its routers if those are fewer.
  TileNetwork(const Config& config, const Setup& setup, const Options& options,
              const Pipeline& pipeline, unsigned tiles_per_rank);

  [[nodiscard]] std::vector<RouterLoad> congestion(std::int64_t cycle) const override;
  void restart_congestion(std::int64_t cycle) override;
  void reseed(std::uint64_t seed) override;

 private:
  void join(const TilePorts::Outputs& from, const TilePorts& to);
  [[nodiscard]] InjectorTargets add_injector_ports() override;
  [[nodiscard]] const ChannelStates& channel_states(unsigned /*subnet*/) const override {
    return *this;
  }
  [[nodiscard]] const RouterArray& array_of(std::uint32_t router) const;

  [[nodiscard]] std::vector<RouterLane> occupied() const override;
  [[nodiscard]] InputState input(RouterLane channel) const override {
    return array_of(channel.router).input(channel);
  }
  [[nodiscard]] std::vector<Route> routes_of(RouterLane channel) const override {
    return array_of(channel.router).routes_of(channel);
  }
  [[nodiscard]] bool awaits_tail_credit(RouterLane output) const override {
    return array_of(output.router).awaits_tail_credit(output);
  }

  /// The first router of each tile on any rank, and then the number of routers.
  std::vector<std::uint32_t> bounds_;
  std::uint32_t first_tile_ = 0;
  std::vector<Tile*> tiles_;  // This rank's.
};

}  // namespace tactus::noc
