// The network between two simulated ranks: a link's notices, and with them its messages, are heard
// only a while after they were given. Until then its words count as in transit.
#pragma once

#include <deque>

#include "host/clock.hpp"
#include "links/notice.hpp"

namespace tactus::detail {

class SlowLine {
 public:
  explicit SlowLine(Duration latency) : latency_{latency} {}

  /// Null between runs, when all that was sent is heard at once.
  void set_receivers_clock(const Clock* clock) { clock_ = clock; }

  void send(const Notice& notice, WallTime now) {
    on_the_way_.emplace_back(now + latency_, notice);
  }

  /// The latest that has come.
  [[nodiscard]] const Notice& hear() {
    for (; !on_the_way_.empty() && (clock_ == nullptr || next_arrival() <= clock_->now());
         on_the_way_.pop_front())
      heard_ = on_the_way_.front().second;
    return heard_;
  }

  [[nodiscard]] WallTime next_arrival() const {
    return on_the_way_.empty() ? infinity : on_the_way_.front().first;
  }
  void forget_promise() { heard_.floor = heard_.bound = {}; }

 private:
  Duration latency_;
  const Clock* clock_ = nullptr;
  std::deque<std::pair<WallTime, Notice>> on_the_way_;
  Notice heard_;
};

}  // namespace tactus::detail
