// The seeds of `child_seed`, for many names in a row.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "model/mix.hpp"

namespace tactus::detail {

/// A seed takes in a name byte by byte, and siblings' names mostly differ only at their ends. So
/// this goes on from where the last name was still the same.
class SiblingSeeds {
 public:
  /// `name` must last until the next call.
  [[nodiscard]] std::uint64_t of(std::uint64_t parent_seed, std::string_view name) {
    if (by_length_.size() <= name.size()) by_length_.resize(name.size() + 1);
    if (last_name_.empty() || parent_seed != last_parent_) {
      by_length_.front() = mix(~parent_seed);
      last_name_ = {};
    }
    auto length =
        static_cast<std::size_t>(std::ranges::mismatch(name, last_name_).in1 - name.begin());
    std::uint64_t seed = by_length_[length];
    for (; length < name.size(); ++length)
      by_length_[length + 1] = seed = mix(seed ^ static_cast<unsigned char>(name[length]));
    last_parent_ = parent_seed;
    last_name_ = name;
    return seed;
  }

 private:
  std::uint64_t last_parent_ = 0;
  std::string_view last_name_;
  std::vector<std::uint64_t> by_length_;  // The seed of each prefix of that.
};

}  // namespace tactus::detail
