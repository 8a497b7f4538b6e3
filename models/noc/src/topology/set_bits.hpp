// A loop over the members of a set that is kept as the bits of a word.
#pragma once

#include <cstdint>
#include <iterator>

namespace tactus::noc {

/// `bits` must not be zero, which spares the test that `std::countr_zero` makes.
inline unsigned lowest_bit(std::uint64_t bits) {
  return static_cast<unsigned>(__builtin_ctzll(bits));
}

/// The numbers of the bits that are set, from the lowest up.
class SetBits {
 public:
  explicit SetBits(std::uint64_t bits) : rest_{bits} {}

  [[nodiscard]] SetBits begin() const { return *this; }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }

  unsigned operator*() const { return lowest_bit(rest_); }
  void operator++() { rest_ &= rest_ - 1; }
  bool operator==(std::default_sentinel_t /*end*/) const { return rest_ == 0; }

 private:
  std::uint64_t rest_;
};

}  // namespace tactus::noc
