// One copy of a network's routers, on the scalar kernel.
#pragma once

#include <vector>

#include "config/buffers.hpp"
#include "measure/deadlock.hpp"
#include "router/router.hpp"

namespace tactus::noc {

class Subnet final : public ChannelStates {
 public:
  explicit Subnet(const Parameters& parameters)
      : routers(parameters.routers), parameters_{&parameters} {}

  [[nodiscard]] std::vector<RouterLane> occupied() const override {
    std::vector<RouterLane> channels;
    for (std::uint32_t router = 0; router < routers.size(); ++router) {
      if (routers[router] == nullptr) continue;
      for (Lane lane = 0; lane < parameters_->lane(parameters_->ports_of(router), 0); ++lane) {
        if (routers[router]->inputs()[lane].size > 0) channels.push_back({router, lane});
      }
    }
    return channels;
  }

  [[nodiscard]] InputState input(RouterLane channel) const override {
    const InputVc& vc = routers[channel.router]->inputs()[channel.lane];
    return {vc.size,
            vc.state == InputVc::State::active ? std::optional{vc.out_lane} : std::nullopt};
  }

  [[nodiscard]] std::vector<Route> routes_of(RouterLane channel) const override {
    return routers[channel.router]->routes_of(channel.lane);
  }

  [[nodiscard]] bool awaits_tail_credit(RouterLane output) const override {
    return routers[output.router]->outputs().awaits_tail_credit(output.lane);
  }

  [[nodiscard]] const OutputVcs* shared_outputs(std::uint32_t router) const override {
    return shares_buffers(parameters_->config) ? &routers[router]->outputs() : nullptr;
  }

  /// By number. Those of other ranks are null.
  std::vector<Router*> routers;

 private:
  const Parameters* parameters_;
};

}  // namespace tactus::noc
