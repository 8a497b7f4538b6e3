// The parcels that a worker has yet to open.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "engine/parcel.hpp"
#include "engine/tag.hpp"

namespace tactus::detail {

/// Ordered by tag and then by order of posting, which keeps each sender's messages in order.
class Agenda {
 public:
  [[nodiscard]] Tag next() const { return heap_.empty() ? never : heap_.front().tag; }

  void post(Tag tag, Parcel* parcel) {
    heap_.push_back({tag, posted_++, parcel});
    std::ranges::push_heap(heap_, Later{});
  }

  /// Appends the parcels for `tag`, which must not be after `next()`.
  void take(Tag tag, std::vector<Parcel*>& due) {
    while (!heap_.empty() && heap_.front().tag == tag) {
      due.push_back(heap_.front().parcel);
      std::ranges::pop_heap(heap_, Later{});
      heap_.pop_back();
    }
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (const Entry& entry : heap_) visit(*entry.parcel);
  }

  template <class Visit>
  void for_each_with_tag(Visit visit) const {
    for (const Entry& entry : heap_) visit(entry.tag, *entry.parcel);
  }

 private:
  struct Entry {
    Tag tag;
    std::uint64_t serial;
    Parcel* parcel;
  };

  struct Later {
    bool operator()(const Entry& a, const Entry& b) const {
      return std::tie(a.tag, a.serial) > std::tie(b.tag, b.serial);
    }
  };

  std::vector<Entry> heap_;
  std::uint64_t posted_ = 0;
};

}  // namespace tactus::detail
