// The cycles in which a tile's sources create their next packets.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "tile/layout.hpp"
#include "traffic/workload.hpp"

namespace tactus::noc {

/// A timing wheel for the near future, and a heap for the rest. A source is in it once at most.
class CreationCalendar {
 public:
  explicit CreationCalendar(std::size_t sources)
      : first_(std::bit_ceil(std::clamp<std::size_t>(sources, 2048, 65536)), no_source),
        is_used_(first_.size() / word_bits),
        next_(sources) {}

  /// `due` is after `now`.
  void add(std::uint32_t source, std::int64_t due, std::int64_t now) {
    if (due == Workload::never) return;
    if (due - now >= std::ssize(first_)) {
      far_.emplace(due, source);
      return;
    }
    const std::size_t slot = slot_of(due);
    next_[source] = std::exchange(first_[slot], source);
    is_used_[slot / word_bits] |= Word{1} << (slot % word_bits);
  }

  /// No cycle in which any is due may be left out.
  template <class Visit>
  void take(std::int64_t now, Visit visit) {
    const std::size_t slot = slot_of(now);
    is_used_[slot / word_bits] &= ~(Word{1} << (slot % word_bits));
    for (auto source = std::exchange(first_[slot], no_source); source != no_source;
         source = next_[source])
      visit(source);
    for (; !far_.empty() && far_.top().first <= now; far_.pop()) visit(far_.top().second);
  }

  /// The first cycle after `now` in which any is due, or `never`.
  [[nodiscard]] std::int64_t next(std::int64_t now) const {
    const std::int64_t limit = far_.empty() ? Workload::never : far_.top().first;
    for (std::int64_t cycle = now + 1; cycle < limit && cycle - now < std::ssize(first_);) {
      const std::size_t slot = slot_of(cycle);
      if (const Word used = is_used_[slot / word_bits] >> (slot % word_bits))
        return std::min(limit, cycle + std::countr_zero(used));
      cycle += static_cast<std::int64_t>(word_bits - (slot % word_bits));
    }
    return limit;
  }

  void checkpoint(auto& archive) { archive(first_, is_used_, next_, far_); }

 private:
  static constexpr std::uint32_t no_source = UINT32_MAX;
  using Entry = std::pair<std::int64_t, std::uint32_t>;

  [[nodiscard]] std::size_t slot_of(std::int64_t cycle) const {
    return static_cast<std::size_t>(cycle) & (first_.size() - 1);
  }

  std::vector<std::uint32_t> first_;  // By slot.
  std::vector<Word> is_used_;
  std::vector<std::uint32_t> next_;  // By source.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> far_;
};

}  // namespace tactus::noc
