// The slow path, for large bags that came from several workers or over several delays.
#include "engine/bags.hpp"

#include <algorithm>
#include <functional>

namespace tactus::detail {

// The position is part of the key, since std::stable_sort would allocate.
void Bags::sort() {
  for (InputPort* port : filled_) {
    Envelope*& first = Access::first(*port);
    sorting_.clear();
    for (; first != nullptr; first = first->next) {
      sorting_.emplace_back((std::uint64_t{first->address.source} << 32U) | sorting_.size(), first);
    }
    std::ranges::sort(sorting_, std::greater{});
    for (const auto& [key, envelope] : sorting_) envelope->next = std::exchange(first, envelope);
  }
  disordered_ = false;
}

}  // namespace tactus::detail
