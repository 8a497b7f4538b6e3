// What a sender knows of the buffers at the far ends of its links.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <tactus/arena.hpp>

#include "link/shared_buffer.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

class OutputVcs {
 public:
  /// For the first `ports` ports.
  OutputVcs(Arena& arena, const Parameters& parameters, unsigned ports)
      : parameters_{&parameters},
        free_{arena.array(ports, parameters.all_vcs).data()},
        vcs_{arena
                 .array(std::size_t{ports} * parameters.vcs,
                        Vc{static_cast<std::uint16_t>(parameters.config.vc_buf_size)})
                 .data()} {}

  /// Makes the far buffers shared ones, each with the least cycles that its credits can take. A
  /// channel's credits are then the room that its buffer has for it.
  void share_buffers(std::span<const int> round_trips);
  /// With shared buffers, this comes first in each cycle.
  void start_cycle(std::int64_t cycle);

  /// The channels that no packet holds.
  [[nodiscard]] VcMask free(unsigned port) const { return free_[port]; }
  [[nodiscard]] unsigned credits(Lane lane) const { return vcs_[lane].credits; }
  /// The flits that have been sent, and not yet credited back.
  [[nodiscard]] unsigned occupancy(Lane lane) const {
    const Parameters::LaneFacts& facts = parameters_->lanes[lane];
    return static_cast<unsigned>(shared_ ? shared_->buffers[facts.port].occupancy(facts.vc)
                                         : parameters_->config.vc_buf_size - vcs_[lane].credits);
  }
  [[nodiscard]] unsigned used_credits(unsigned port) const {
    unsigned used = 0;
    for (unsigned vc = 0; vc < parameters_->vcs; ++vc)
      used += occupancy(parameters_->lane(port, vc));
    return used;
  }
  /// Whether the channel's packet has gone, and it is held only until the far buffer is empty.
  [[nodiscard]] bool awaits_tail_credit(Lane lane) const { return vcs_[lane].awaits_tail_credit; }

  void take(Lane lane) {
    flip(lane);
    if (shared_) take_shared(lane);
  }

  void spend(Lane lane, bool tail) {
    if (shared_) {
      spend_shared(lane, tail);
    } else {
      --vcs_[lane].credits;
    }
    if (!tail) return;
    if (parameters_->config.wait_for_tail_credit) {
      vcs_[lane].awaits_tail_credit = true;
    } else {
      flip(lane);
    }
  }

  void refund(Lane lane) {
    if (shared_) {
      refund_shared(lane);
      return;
    }
    Vc& vc = vcs_[lane];
    ++vc.credits;
    if (vc.awaits_tail_credit && vc.credits == parameters_->config.vc_buf_size) {
      vc.awaits_tail_credit = false;
      flip(lane);
    }
  }

  void checkpoint(auto& archive, std::size_t ports) {
    archive(std::span{free_, ports}, std::span{vcs_, ports * parameters_->vcs});
    if (shared_) archive(shared_->buffers, shared_->cycle);
  }

 private:
  struct Vc {
    std::uint16_t credits;
    bool awaits_tail_credit = false;
  };

  struct Shared {
    std::vector<SharedBuffer> buffers;  // By port.
    std::int64_t cycle = 0;
  };

  [[gnu::noinline]] void take_shared(Lane lane);
  [[gnu::noinline]] void spend_shared(Lane lane, bool tail);
  [[gnu::noinline]] void refund_shared(Lane lane);
  void recount(unsigned port);

  void flip(Lane lane) {
    const Parameters::LaneFacts& facts = parameters_->lanes[lane];
    free_[facts.port] ^= VcMask{1} << facts.vc;
  }

  const Parameters* parameters_;
  VcMask* free_;
  Vc* vcs_;
  std::unique_ptr<Shared> shared_;
};

}  // namespace tactus::noc
