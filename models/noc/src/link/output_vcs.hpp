// What a sender knows of the buffers at the far ends of its links.
#pragma once

#include <cstdint>
#include <tactus/arena.hpp>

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

  /// The channels that no packet holds.
  [[nodiscard]] VcMask free(unsigned port) const { return free_[port]; }
  [[nodiscard]] unsigned credits(Lane lane) const { return vcs_[lane].credits; }
  [[nodiscard]] unsigned used_credits(unsigned port) const {
    unsigned used = parameters_->vcs * static_cast<unsigned>(parameters_->config.vc_buf_size);
    for (unsigned vc = 0; vc < parameters_->vcs; ++vc) used -= credits(parameters_->lane(port, vc));
    return used;
  }
  /// Whether the channel's packet has gone, and it is held only until the far buffer is empty.
  [[nodiscard]] bool awaits_tail_credit(Lane lane) const { return vcs_[lane].awaits_tail_credit; }

  void take(Lane lane) { flip(lane); }

  void spend(Lane lane, bool tail) {
    --vcs_[lane].credits;
    if (!tail) return;
    if (parameters_->config.wait_for_tail_credit) {
      vcs_[lane].awaits_tail_credit = true;
    } else {
      flip(lane);
    }
  }

  void refund(Lane lane) {
    Vc& vc = vcs_[lane];
    ++vc.credits;
    if (vc.awaits_tail_credit && vc.credits == parameters_->config.vc_buf_size) {
      vc.awaits_tail_credit = false;
      flip(lane);
    }
  }

 private:
  struct Vc {
    std::uint16_t credits;
    bool awaits_tail_credit = false;
  };

  void flip(Lane lane) {
    const Parameters::LaneFacts& facts = parameters_->lanes[lane];
    free_[facts.port] ^= VcMask{1} << facts.vc;
  }

  const Parameters* parameters_;
  VcMask* free_;
  Vc* vcs_;
};

}  // namespace tactus::noc
