// A hierarchical timing wheel: a queue of numbered items by time, without comparisons.
//
// Level n has a bucket for each value of a time's byte n. An item lies on the level of the highest
// byte in which it differs from the wheel's base. When level 0 is empty the base moves on to the
// first bucket in use, whose items fall to lower levels. Items of one time keep their order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <tactus/time.hpp>
#include <utility>
#include <vector>

namespace tactus::detail {

class TimingWheel {
 public:
  TimingWheel();

  /// Makes room for the items below `count`.
  void resize(std::size_t count) { nodes_.resize(buckets + count); }

  [[nodiscard]] Time next() const { return next_; }
  /// An item for a time before the base must be kept elsewhere.
  [[nodiscard]] bool accepts(Time time) const {
    return time.count() >= base_ || next_.is_infinite();
  }
  [[nodiscard]] Time time_of(std::uint32_t item) const { return nodes_[buckets + item].time; }
  [[nodiscard]] bool contains(std::uint32_t item) const { return !time_of(item).is_infinite(); }

  void insert(std::uint32_t item, Time time) {
    if (next_.is_infinite()) base_ = time.count() & ~last_digit;
    next_ = std::min(next_, time);
    nodes_[buckets + item].time = time;
    link(buckets + item);
  }

  void erase(std::uint32_t item) {
    Node& node = nodes_[buckets + item];
    node.time = infinity;
    nodes_[node.previous].next = node.next;
    nodes_[node.next].previous = node.previous;
    if (node.previous == node.next) vacate(node.previous);
  }

  /// Removes the items that are due at `next()`, of which there must be some.
  template <class Visit>
  void take(Visit visit) {
    const auto bucket = static_cast<std::uint32_t>(next_.count() & last_digit);
    for (std::uint32_t at = detach(bucket); at != bucket; at = nodes_[at].next) {
      nodes_[at].time = infinity;
      visit(at - buckets);
    }
    vacate(bucket);
  }

  /// Some of the items that have come down to level 0 since the last call, and so are due soon.
  [[nodiscard]] std::span<const std::uint32_t> take_near() {
    return {near_.data(), std::exchange(near_count_, 0)};
  }

 private:
  static constexpr std::int64_t last_digit = 255;
  static constexpr std::uint32_t buckets = 8 * 256;

  /// The first nodes head the buckets' circular lists.
  struct Node {
    Time time = infinity;
    std::uint32_t previous = 0;
    std::uint32_t next = 0;
  };

  void link(std::uint32_t at) {
    const auto time = static_cast<std::uint64_t>(nodes_[at].time.count());
    const auto level =
        static_cast<unsigned>(std::bit_width((time ^ static_cast<std::uint64_t>(base_)) | 1U) - 1) /
        8;
    const auto bucket = (level * 256) + static_cast<std::uint32_t>((time >> (8 * level)) & 255U);
    const std::uint32_t last = std::exchange(nodes_[bucket].previous, at);
    nodes_[last].next = at;
    nodes_[at].previous = last;
    nodes_[at].next = bucket;
    in_use_[bucket / 64] |= std::uint64_t{1} << (bucket % 64);
    words_in_use_ |= std::uint64_t{1} << (bucket / 64);
  }

  /// Empties a bucket. Returns its first node, from which the list still leads back to it.
  std::uint32_t detach(std::uint32_t bucket) {
    nodes_[bucket].previous = bucket;
    return std::exchange(nodes_[bucket].next, bucket);
  }

  void unmark(std::uint32_t bucket) {
    const std::uint64_t rest = in_use_[bucket / 64] &= ~(std::uint64_t{1} << (bucket % 64));
    words_in_use_ &= ~(std::uint64_t{rest == 0 ? 1U : 0U} << (bucket / 64));
  }

  [[nodiscard]] std::uint32_t first_bucket() const {
    const auto word = static_cast<unsigned>(std::countr_zero(words_in_use_));
    return (word * 64) + static_cast<unsigned>(std::countr_zero(in_use_[word]));
  }

  void vacate(std::uint32_t bucket) {
    unmark(bucket);
    if ((words_in_use_ & 0xfU) == 0) descend();
    next_ = words_in_use_ == 0 ? infinity : Duration::from_ns(base_ + first_bucket());
  }

  /// Fills level 0, unless the wheel is empty.
  void descend();

  std::vector<Node> nodes_;
  Time next_ = infinity;
  std::int64_t base_ = 0;
  std::uint64_t words_in_use_ = 0;
  std::array<std::uint64_t, buckets / 64> in_use_{};
  std::size_t near_count_ = 0;
  std::array<std::uint32_t, 512> near_{};
};

}  // namespace tactus::detail
