// The priorities of the flits in a router's buffers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "config/classes.hpp"
#include "link/fifo.hpp"
#include "link/flit.hpp"

namespace tactus::noc {

class Priorities {
 public:
  Priorities(const Parameters& parameters, std::size_t lanes)
      : parameters_{&parameters}, flits_(lanes) {}

  /// These two follow a lane's buffer.
  void push(const Flit& flit, std::int64_t cycle) {
    flits_[flit.lane].push(priority_of(flit, cycle));
  }
  void pop(Lane lane) { flits_[lane].pop(); }

  /// With which a lane bids. The highest goes first.
  [[nodiscard]] std::int64_t of(Lane lane) const {
    const Config& config = parameters_->config;
    const Fifo<std::int64_t>& flits = flits_[lane];
    if (config.priority == PriorityRule::queue_length)
      return static_cast<std::int64_t>(flits.size());
    std::int64_t highest = flits.front();
    for (std::size_t place = 1; config.vc_priority_donation && place < flits.size(); ++place)
      highest = std::max(highest, flits[place]);
    return highest;
  }

  void checkpoint(auto& archive) { archive(flits_, last_place_); }

 private:
  std::int64_t priority_of(const Flit& flit, std::int64_t cycle) {
    switch (parameters_->config.priority) {
      case PriorityRule::by_class:
        return class_priority(parameters_->config, class_of(flit, *parameters_));
      case PriorityRule::age: return -cycle_before(cycle, flit.created);
      // A flit knows only when its head was injected, and is taken to have followed without a gap.
      case PriorityRule::network_age: return -cycle_before(cycle, flit.injected) - flit.sequence;
      case PriorityRule::local_age: return -cycle;
      case PriorityRule::hop_count: return flit.hops;
      case PriorityRule::sequence: return -place_at_source(flit);
      default: return 0;
    }
  }

  /// A label has only the low bits of the count, which is taken to be the nearest to the last one.
  std::int64_t place_at_source(const Flit& flit) {
    const std::int64_t period = (max_label + 1) >> parameters_->class_bits;
    const std::int64_t ahead =
        ((flit.label >> parameters_->class_bits) - last_place_) & (period - 1);
    return last_place_ += ahead < period / 2 ? ahead : ahead - period;
  }

  const Parameters* parameters_;
  std::vector<Fifo<std::int64_t>> flits_;  // By lane.
  std::int64_t last_place_ = 0;
};

}  // namespace tactus::noc
