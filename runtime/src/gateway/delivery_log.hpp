// Which of an endpoint's lines have reached a peer, so that those that are cut off can be counted.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>

#include "gateway/lines.hpp"

namespace tactus::detail {

/// Each peer gets one stretch of the same stream of bytes. A line counts as sent once it is queued
/// for any, and as unsent instead if all of those lose it.
class DeliveryLog {
 public:
  explicit DeliveryLog(Traffic& traffic) : traffic_{&traffic} {}

  /// The offset in the stream at which the next line begins.
  [[nodiscard]] std::uint64_t end() const { return end_; }

  void add(std::size_t bytes, unsigned peers) {
    ++(peers > 0 ? traffic_->sent : traffic_->unsent);
    if (peers > 0) lines_.push_back({end_ += bytes, peers});
  }

  /// One peer has got, or has lost, the lines that end after `from` and by `to`.
  void settle(std::uint64_t from, std::uint64_t to, bool has_arrived) {
    for (auto line = std::ranges::upper_bound(lines_, from, {}, &Line::end);
         line != lines_.end() && line->end <= to; ++line) {
      line->has_arrived |= has_arrived;
      if (--line->peers > 0 || line->has_arrived) continue;
      --traffic_->sent;
      ++traffic_->unsent;
    }
    while (!lines_.empty() && lines_.front().peers == 0) lines_.pop_front();
  }

 private:
  struct Line {
    std::uint64_t end;
    unsigned peers;  // That have yet to settle it.
    bool has_arrived = false;
  };

  Traffic* traffic_;
  std::deque<Line> lines_;
  std::uint64_t end_ = 0;
};

}  // namespace tactus::detail
