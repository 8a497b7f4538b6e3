// The blocks that a worker has yet to open.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "events/message_block.hpp"
#include "events/tag.hpp"
#include "events/timing_wheel.hpp"

namespace tactus::detail {

/// Ordered by tag and then by order of posting, which keeps each sender's messages in order. Those
/// for the first step of an instant are on a wheel, unless that has moved past them.
class Agenda {
 public:
  [[nodiscard]] Tag next() const {
    return heap_.empty() ? Tag{wheel_.next()} : std::min(Tag{wheel_.next()}, heap_.front().tag);
  }

  [[nodiscard]] bool empty() const { return heap_.empty() && wheel_.next().is_infinite(); }

  void post(Tag tag, MessageBlock* block) {
    if (tag.step != 0 || !wheel_.accepts(tag.time) || tag.time.is_infinite()) {
      heap_.push_back({tag, posted_++, block});
      std::ranges::push_heap(heap_, Later{});
      return;
    }
    if (spare_.empty()) {
      spare_.push_back(static_cast<std::uint32_t>(blocks_.size()));
      blocks_.push_back(nullptr);
      wheel_.resize(blocks_.size());
    }
    blocks_[spare_.back()] = block;
    wheel_.insert(spare_.back(), tag.time);
    spare_.pop_back();
  }

  /// Appends the blocks for `tag`, which must not be after `next()`. Those in the heap are the
  /// older.
  void take(Tag tag, std::vector<MessageBlock*>& due) {
    while (!heap_.empty() && heap_.front().tag == tag) {
      due.push_back(heap_.front().block);
      std::ranges::pop_heap(heap_, Later{});
      heap_.pop_back();
    }
    if (wheel_.next() != tag.time || tag.step != 0) return;
    wheel_.take([&](std::uint32_t item) {
      due.push_back(blocks_[item]);
      spare_.push_back(item);
    });
  }

  /// Some that will be due soon, each once.
  template <class Visit>
  void take_near(Visit visit) {
    for (const std::uint32_t item : wheel_.take_near()) {
      if (wheel_.contains(item)) visit(*blocks_[item]);
    }
  }

  template <class Visit>
  void for_each_with_tag(Visit visit) const {
    for (const Entry& entry : heap_) visit(entry.tag, *entry.block);
    for (std::uint32_t item = 0; item < blocks_.size(); ++item) {
      if (wheel_.contains(item)) visit(Tag{wheel_.time_of(item)}, *blocks_[item]);
    }
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for_each_with_tag([&visit](Tag /*tag*/, MessageBlock& block) { visit(block); });
  }

 private:
  struct Entry {
    Tag tag;
    std::uint64_t serial;
    MessageBlock* block;
  };

  struct Later {
    bool operator()(const Entry& a, const Entry& b) const {
      return std::tie(a.tag, a.serial) > std::tie(b.tag, b.serial);
    }
  };

  std::vector<Entry> heap_;
  std::uint64_t posted_ = 0;
  std::vector<MessageBlock*> blocks_;  // By item of the wheel.
  std::vector<std::uint32_t> spare_;
  TimingWheel wheel_;
};

}  // namespace tactus::detail
