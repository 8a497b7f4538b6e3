// Suspects every channel that holds a flit, and clears each one that could move unless a suspect
// did. Those left when no more can be cleared wait only on one another. No time-out is involved, so
// a network that is merely slow is never called deadlocked.
#include "measure/deadlock.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace tactus::noc {
namespace {

class Suspects {
 public:
  explicit Suspects(const Network& network)
      : blueprint_{&network.blueprint()},
        territory_{&network.territory()},
        routers_{network.routers()},
        suspected_(routers_.size() * blueprint_->lanes.size()) {
    for (std::uint32_t router = 0; router < routers_.size(); ++router) {
      for (Lane lane = 0; lane < lanes() && territory_->has(router); ++lane) {
        if (input({router, lane}).size == 0) continue;
        channels_.push_back({router, lane});
        suspected_[index({router, lane})] = true;
      }
    }
  }

  /// Returns whether it cleared any. Sweeps alternate in direction, as chains of waiting do.
  bool sweep() {
    for (const Buffer channel : channels_)
      suspected_[index(channel)] = blocker_of(channel).has_value();
    std::ranges::reverse(channels_);
    return std::erase_if(channels_, [this](Buffer channel) { return !is_suspect(channel); }) > 0;
  }

  /// Learns which channels the other ranks still suspect at their borders. Returns how many all
  /// suspect.
  std::size_t compare_notes() {
    std::vector<Note> notes;
    for (const Buffer channel : channels_) {
      const auto feeder =
          blueprint_->grid.neighbor(channel.router, blueprint_->lanes[channel.lane].port);
      if (feeder && !territory_->has(*feeder))
        notes.push_back({index(channel), input(channel).size});
    }
    flits_abroad_.clear();
    for (const Note& note : territory_->pool(std::move(notes)))
      flits_abroad_[note.channel] = note.figure;
    const std::vector counts = territory_->pool(std::vector{channels_.size()});
    return std::reduce(counts.begin(), counts.end());
  }

  /// Once no more can be cleared, each waits for another, so following them must come round.
  [[nodiscard]] std::vector<Channel> cycle() const {
    std::vector<Note> notes(channels_.size());
    std::ranges::transform(channels_, notes.begin(), [this](Buffer channel) {
      return Note{index(channel), index(blocker_of(channel).value_or(channel))};
    });
    std::map<std::size_t, std::size_t> blockers;
    for (const Note& note : territory_->pool(std::move(notes)))
      blockers[note.channel] = note.figure;

    std::vector<Channel> path;
    std::map<std::size_t, std::ptrdiff_t> place_of;
    for (std::size_t at = blockers.begin()->first;; at = blockers.at(at)) {
      const auto [place, is_new] = place_of.try_emplace(at, std::ssize(path));
      if (!is_new) return {path.begin() + place->second, path.end()};
      const Blueprint::LaneFacts& facts = blueprint_->lanes[at % lanes()];
      path.push_back({static_cast<std::uint32_t>(at / lanes()), facts.port, facts.vc});
    }
  }

 private:
  struct Buffer {
    std::uint32_t router;
    Lane lane;
  };

  /// What one rank tells the others of a channel.
  struct Note {
    std::size_t channel;
    std::size_t figure;
  };

  [[nodiscard]] Lane lanes() const { return static_cast<Lane>(blueprint_->lanes.size()); }
  [[nodiscard]] std::size_t index(Buffer channel) const {
    return (std::size_t{channel.router} * lanes()) + channel.lane;
  }
  [[nodiscard]] bool is_suspect(Buffer channel) const { return suspected_[index(channel)]; }
  [[nodiscard]] const InputVc& input(Buffer channel) const {
    return routers_[channel.router]->inputs()[channel.lane];
  }

  [[nodiscard]] std::size_t suspected_flits(Buffer channel) const {
    if (territory_->has(channel.router)) return is_suspect(channel) ? input(channel).size : 0;
    const auto known = flits_abroad_.find(index(channel));
    return known != flits_abroad_.end() ? known->second : 0;
  }

  /// The buffer that an output lane leads to, if it is a suspect with at least so many flits.
  [[nodiscard]] std::optional<Buffer> suspect_beyond(std::uint32_t router, Lane out_lane,
                                                     int flits) const {
    const Blueprint::LaneFacts& facts = blueprint_->lanes[out_lane];
    const auto neighbor = blueprint_->grid.neighbor(router, facts.port);
    if (!neighbor) return std::nullopt;
    const Buffer beyond{*neighbor, facts.facing};
    return std::cmp_greater_equal(suspected_flits(beyond), flits) ? std::optional{beyond}
                                                                  : std::nullopt;
  }

  [[nodiscard]] std::optional<Buffer> suspect_holding(std::uint32_t router, Lane out_lane,
                                                      bool needs_it_empty) const {
    if (needs_it_empty || routers_[router]->outputs().awaits_tail_credit(out_lane)) {
      if (const auto beyond = suspect_beyond(router, out_lane, 1)) return beyond;
    }
    for (Lane lane = 0; lane < lanes(); ++lane) {
      const InputVc& vc = input({router, lane});
      if (vc.state == InputVc::State::active && vc.out_lane == out_lane &&
          is_suspect({router, lane}))
        return Buffer{router, lane};
    }
    return std::nullopt;
  }

  /// One of the suspects that it waits for, if it waits for suspects alone.
  [[nodiscard]] std::optional<Buffer> blocker_of(Buffer channel) const {
    const InputVc& vc = input(channel);
    if (vc.state == InputVc::State::active)
      return suspect_beyond(channel.router, vc.out_lane, blueprint_->config.vc_buf_size);
    std::optional<Buffer> blocker;
    for (const Route& route : routers_[channel.router]->routes_of(channel.lane)) {
      for (VcMask rest = route.vcs; rest != 0; rest &= rest - 1) {
        const Lane out_lane =
            blueprint_->lane(route.port, static_cast<unsigned>(std::countr_zero(rest)));
        blocker = suspect_holding(channel.router, out_lane, route.only_if_empty);
        if (!blocker) return std::nullopt;
      }
    }
    return blocker;
  }

  const Blueprint* blueprint_;
  const Territory* territory_;
  std::span<Router* const> routers_;
  std::vector<bool> suspected_;
  std::vector<Buffer> channels_;
  std::map<std::size_t, std::size_t> flits_abroad_;  // In other ranks' suspects.
};

}  // namespace

Deadlock find_deadlock(const Network& network) {
  Suspects suspects{network};
  std::size_t left = suspects.compare_notes();
  for (std::size_t before = 0; left != before;
       before = std::exchange(left, suspects.compare_notes())) {
    while (suspects.sweep()) {
    }
  }
  return left > 0 ? Deadlock{left, suspects.cycle()} : Deadlock{};
}

}  // namespace tactus::noc
