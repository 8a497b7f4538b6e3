// Suspects every channel that holds a flit, and clears each one that could move unless a suspect
// did. Those left when no more can be cleared wait only on one another. No time-out is involved, so
// a network that is merely slow is never called deadlocked.
#include "deadlock.hpp"

#include <algorithm>
#include <bit>
#include <vector>

namespace tactus::noc {
namespace {

class Suspects {
 public:
  explicit Suspects(const Network& network)
      : blueprint_{&network.blueprint()},
        routers_{network.routers()},
        suspected_(routers_.size() * blueprint_->lanes.size()) {
    for (std::uint32_t node = 0; node < routers_.size(); ++node) {
      for (Lane lane = 0; lane < lanes(); ++lane) {
        if (input({node, lane}).size == 0) continue;
        channels_.push_back({node, lane});
        suspected_[index({node, lane})] = true;
      }
    }
  }

  /// Returns whether it cleared any. Sweeps alternate in direction, as chains of waiting do.
  bool sweep() {
    for (const Channel channel : channels_) suspected_[index(channel)] = is_blocked(channel);
    std::ranges::reverse(channels_);
    return std::erase_if(channels_, [this](Channel channel) { return !is_suspect(channel); }) > 0;
  }

  [[nodiscard]] std::size_t size() const { return channels_.size(); }

 private:
  struct Channel {
    std::uint32_t node;
    Lane lane;
  };

  [[nodiscard]] Lane lanes() const { return static_cast<Lane>(blueprint_->lanes.size()); }
  [[nodiscard]] std::size_t index(Channel channel) const {
    return (std::size_t{channel.node} * lanes()) + channel.lane;
  }
  [[nodiscard]] bool is_suspect(Channel channel) const { return suspected_[index(channel)]; }
  [[nodiscard]] const InputVc& input(Channel channel) const {
    return routers_[channel.node]->inputs()[channel.lane];
  }

  /// Whether the buffer that an output lane leads to is a suspect with at least so many flits.
  [[nodiscard]] bool leads_to_suspect(std::uint32_t node, Lane out_lane, int flits) const {
    const Blueprint::LaneFacts& facts = blueprint_->lanes[out_lane];
    const auto neighbour = blueprint_->grid.neighbour(node, facts.port);
    return neighbour && is_suspect({*neighbour, facts.facing}) &&
           input({*neighbour, facts.facing}).size >= flits;
  }

  [[nodiscard]] bool is_held_by_suspect(std::uint32_t node, Lane out_lane) const {
    if (routers_[node]->outputs().awaits_tail_credit(out_lane))
      return leads_to_suspect(node, out_lane, 1);
    for (Lane lane = 0; lane < lanes(); ++lane) {
      const InputVc& vc = input({node, lane});
      if (vc.state == InputVc::State::active && vc.out_lane == out_lane)
        return is_suspect({node, lane});
    }
    return false;
  }

  [[nodiscard]] bool is_blocked(Channel channel) const {
    const InputVc& vc = input(channel);
    if (vc.state == InputVc::State::active) {
      return leads_to_suspect(channel.node, vc.out_lane, blueprint_->config.vc_buf_size);
    }
    for (VcMask rest = vc.choices; rest != 0; rest &= rest - 1) {
      const Lane out_lane =
          blueprint_->lane(vc.out_port, static_cast<unsigned>(std::countr_zero(rest)));
      if (!is_held_by_suspect(channel.node, out_lane)) return false;
    }
    return true;
  }

  const Blueprint* blueprint_;
  std::span<Router* const> routers_;
  std::vector<bool> suspected_;
  std::vector<Channel> channels_;
};

}  // namespace

std::size_t count_deadlocked_channels(const Network& network) {
  Suspects suspects{network};
  while (suspects.sweep()) {
  }
  return suspects.size();
}

}  // namespace tactus::noc
