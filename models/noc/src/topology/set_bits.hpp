// A loop over the members of a set that is kept as the bits of a word.
#pragma once

#include <bit>
#include <cstdint>
#include <iterator>

namespace tactus::noc {

/// The numbers of the bits that are set, from the lowest up.
class SetBits {
 public:
  explicit SetBits(std::uint64_t bits) : rest_{bits} {}

  [[nodiscard]] SetBits begin() const { return *this; }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }

  unsigned operator*() const { return static_cast<unsigned>(std::countr_zero(rest_)); }
  void operator++() { rest_ &= rest_ - 1; }
  bool operator==(std::default_sentinel_t /*end*/) const { return rest_ == 0; }

 private:
  std::uint64_t rest_;
};

}  // namespace tactus::noc
