// The slow path, for bags that came from several workers or over several delays.
#include "events/bags.hpp"

#include <algorithm>
#include <functional>

namespace tactus::detail {
namespace {

constexpr std::uint32_t small_bag = 12;

void sort_by_insertion(Envelope*& first) {
  Envelope* last = first;
  while (Envelope* const envelope = last->next) {
    if (envelope->address.source >= last->address.source) {
      last = envelope;
      continue;
    }
    Envelope** place = &first;
    while ((*place)->address.source <= envelope->address.source) place = &(*place)->next;
    last->next = std::exchange(envelope->next, std::exchange(*place, envelope));
  }
}

}  // namespace

void Bags::sort() {
  for (InputPort* port : std::span{filled_.get(), filled_end_}) {
    Envelope*& first = Access::first(*port);
    if (Access::size(*port) <= small_bag) {
      sort_by_insertion(first);
      continue;
    }
    // The position is part of the key, since std::stable_sort would allocate.
    sorting_.clear();
    for (; first != nullptr; first = first->next) {
      sorting_.emplace_back((std::uint64_t{first->address.source} << 32U) | sorting_.size(), first);
    }
    std::ranges::sort(sorting_, std::greater{});
    for (const auto& [key, envelope] : sorting_) envelope->next = std::exchange(first, envelope);
  }
}

}  // namespace tactus::detail
