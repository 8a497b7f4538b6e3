// Finds the channels of a network that can never move again.
#pragma once

#include <cstddef>
#include <optional>
#include <tactus/noc/figures.hpp>
#include <vector>

#include "link/output_vcs.hpp"
#include "topology/local_routers.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// A virtual channel at a router's input or output.
struct RouterLane {
  std::uint32_t router;
  Lane lane;
};

/// What a kernel shows of one subnet's local routers between runs.
class ChannelStates {
 public:
  struct InputState {
    unsigned flits = 0;
    /// The output channel that its front packet holds.
    std::optional<Lane> out_lane;
  };

  ChannelStates() = default;
  ChannelStates(const ChannelStates&) = delete;
  ChannelStates(ChannelStates&&) = delete;
  ChannelStates& operator=(const ChannelStates&) = delete;
  ChannelStates& operator=(ChannelStates&&) = delete;
  virtual ~ChannelStates() = default;

  /// The input channels that hold a flit, in any order.
  [[nodiscard]] virtual std::vector<RouterLane> occupied() const = 0;
  [[nodiscard]] virtual InputState input(RouterLane channel) const = 0;
  /// Those that a packet which needs an output channel may choose from.
  [[nodiscard]] virtual std::vector<Route> routes_of(RouterLane channel) const = 0;
  /// Whether an output channel is held only until the far buffer is empty.
  [[nodiscard]] virtual bool awaits_tail_credit(RouterLane output) const = 0;
  /// What a router knows of the buffers beyond it, if those are shared.
  [[nodiscard]] virtual const OutputVcs* shared_outputs(std::uint32_t /*router*/) const {
    return nullptr;
  }
};

struct Deadlock {
  std::size_t channels = 0;
  /// Some of them, each of which waits for the next.
  std::vector<Channel> cycle;
};

/// Between runs.
[[nodiscard]] Deadlock find_deadlock(const ChannelStates& states, const Parameters& parameters,
                                     const LocalRouters& local_routers);

}  // namespace tactus::noc
