// Suspects every channel that holds a flit, and clears each one that could move unless a suspect
// did. Those left when no more can be cleared wait only on one another. No time-out is involved, so
// a network that is merely slow is never called deadlocked.
#include "measure/deadlock.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "topology/set_bits.hpp"

namespace tactus::noc {
namespace {

class Suspects {
 public:
  Suspects(const ChannelStates& states, const Parameters& parameters,
           const LocalRouters& local_routers)
      : states_{&states},
        parameters_{&parameters},
        local_routers_{&local_routers},
        suspected_(parameters.routers * parameters.lanes.size()),
        channels_{states.occupied()} {
    for (const RouterLane channel : channels_) suspected_[index(channel)] = true;
  }

  /// Returns whether it cleared any. Sweeps alternate in direction, as chains of waiting do.
  bool sweep() {
    for (const RouterLane channel : channels_)
      suspected_[index(channel)] = blocker_of(channel).has_value();
    std::ranges::reverse(channels_);
    return std::erase_if(channels_, [this](RouterLane channel) { return !is_suspect(channel); }) >
           0;
  }

  /// Learns which channels the other ranks still suspect at their borders. Returns how many all
  /// suspect.
  std::size_t compare_notes() {
    std::vector<Note> notes;
    for (const RouterLane channel : channels_) {
      const auto feeder =
          parameters_->before(channel.router, parameters_->lanes[channel.lane].port);
      if (feeder && !local_routers_->has(feeder->router))
        notes.push_back({index(channel), states_->input(channel).flits});
    }
    flits_abroad_.clear();
    for (const Note& note : local_routers_->pool(std::move(notes)))
      flits_abroad_[note.channel] = note.figure;
    const std::vector counts = local_routers_->pool(std::vector{channels_.size()});
    return std::reduce(counts.begin(), counts.end());
  }

  /// Once no more can be cleared, each waits for another, so following them must come round.
  [[nodiscard]] std::vector<Channel> cycle() const {
    std::vector<Note> notes(channels_.size());
    std::ranges::transform(channels_, notes.begin(), [this](RouterLane channel) {
      return Note{index(channel), index(blocker_of(channel).value_or(channel))};
    });
    std::map<std::size_t, std::size_t> blockers;
    for (const Note& note : local_routers_->pool(std::move(notes)))
      blockers[note.channel] = note.figure;

    std::vector<Channel> path;
    std::map<std::size_t, std::ptrdiff_t> place_of;
    for (std::size_t at = blockers.begin()->first;; at = blockers.at(at)) {
      const auto [place, is_new] = place_of.try_emplace(at, std::ssize(path));
      if (!is_new) return {path.begin() + place->second, path.end()};
      const Parameters::LaneFacts& facts = parameters_->lanes[at % lanes()];
      path.push_back({static_cast<std::uint32_t>(at / lanes()), facts.port, facts.vc});
    }
  }

 private:
  /// What one rank tells the others of a channel.
  struct Note {
    std::size_t channel;
    std::size_t figure;
  };

  [[nodiscard]] Lane lanes() const { return static_cast<Lane>(parameters_->lanes.size()); }
  [[nodiscard]] std::size_t index(RouterLane channel) const {
    return (std::size_t{channel.router} * lanes()) + channel.lane;
  }
  [[nodiscard]] bool is_suspect(RouterLane channel) const { return suspected_[index(channel)]; }

  [[nodiscard]] std::size_t suspected_flits(RouterLane channel) const {
    if (local_routers_->has(channel.router))
      return is_suspect(channel) ? states_->input(channel).flits : 0;
    const auto known = flits_abroad_.find(index(channel));
    return known != flits_abroad_.end() ? known->second : 0;
  }

  /// The buffer that an output lane leads to, if it is a suspect with at least so many flits.
  [[nodiscard]] std::optional<RouterLane> suspect_beyond(std::uint32_t router, Lane out_lane,
                                                         int flits) const {
    const Parameters::LaneFacts& facts = parameters_->lanes[out_lane];
    const auto far = parameters_->beyond(router, facts.port);
    if (!far) return std::nullopt;
    const RouterLane beyond{far->router, parameters_->lane(far->number, facts.vc)};
    return std::cmp_greater_equal(suspected_flits(beyond), flits) ? std::optional{beyond}
                                                                  : std::nullopt;
  }

  [[nodiscard]] std::optional<RouterLane> suspect_holding(std::uint32_t router, Lane out_lane,
                                                          bool needs_it_empty) const {
    if (needs_it_empty || states_->awaits_tail_credit({router, out_lane})) {
      if (const auto beyond = suspect_beyond(router, out_lane, 1)) return beyond;
    }
    for (Lane lane = 0; lane < lanes(); ++lane) {
      if (is_suspect({router, lane}) && states_->input({router, lane}).out_lane == out_lane)
        return RouterLane{router, lane};
    }
    return std::nullopt;
  }

  /// A suspect that keeps an output lane from ever having room.
  [[nodiscard]] std::optional<RouterLane> suspect_filling(std::uint32_t router,
                                                          Lane out_lane) const {
    const OutputVcs* const shared = states_->shared_outputs(router);
    if (shared == nullptr) return suspect_beyond(router, out_lane, parameters_->config.vc_buf_size);
    if (shared->credits(out_lane) > 0) return std::nullopt;

    // Any flit of the port that moves may make room, and so may any packet that ends.
    const unsigned port = parameters_->lanes[out_lane].port;
    std::optional<RouterLane> filler;
    for (unsigned vc = 0; vc < parameters_->vcs; ++vc) {
      const Lane lane = parameters_->lane(port, vc);
      if (((shared->free(port) >> vc) & 1U) == 0 && !suspect_holding(router, lane, false))
        return std::nullopt;
      if (shared->occupancy(lane) == 0) continue;
      const auto beyond = suspect_beyond(router, lane, static_cast<int>(shared->occupancy(lane)));
      if (!beyond) return std::nullopt;
      if (!filler || lane == out_lane) filler = beyond;
    }
    return filler;
  }

  /// One of the suspects that it waits for, if it waits for suspects alone.
  [[nodiscard]] std::optional<RouterLane> blocker_of(RouterLane channel) const {
    if (const std::optional<Lane> held = states_->input(channel).out_lane)
      return suspect_filling(channel.router, *held);
    const bool needs_room = parameters_->config.vc_busy_when_full ||
                            parameters_->config.vc_allocator.kind == Allocation::Kind::piggyback;
    std::optional<RouterLane> blocker;
    for (const Route& route : states_->routes_of(channel)) {
      for (const unsigned vc : SetBits{route.vcs}) {
        const Lane out_lane = parameters_->lane(route.port, vc);
        blocker = suspect_holding(channel.router, out_lane, route.only_if_empty);
        if (!blocker && needs_room) blocker = suspect_filling(channel.router, out_lane);
        if (!blocker) return std::nullopt;
      }
    }
    return blocker;
  }

  const ChannelStates* states_;
  const Parameters* parameters_;
  const LocalRouters* local_routers_;
  std::vector<bool> suspected_;
  std::vector<RouterLane> channels_;
  std::map<std::size_t, std::size_t> flits_abroad_;  // In other ranks' suspects.
};

}  // namespace

Deadlock find_deadlock(const ChannelStates& states, const Parameters& parameters,
                       const LocalRouters& local_routers) {
  Suspects suspects{states, parameters, local_routers};
  std::size_t left = suspects.compare_notes();
  for (std::size_t before = 0; left != before;
       before = std::exchange(left, suspects.compare_notes())) {
    while (suspects.sweep()) {
    }
  }
  return left > 0 ? Deadlock{left, suspects.cycle()} : Deadlock{};
}

}  // namespace tactus::noc
