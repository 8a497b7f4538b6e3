// A set of a router's lanes.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "config/rules.hpp"
#include "flit.hpp"

namespace tactus::noc {

class LaneSet {
 public:
  void insert(Lane lane) { words_[lane / 64U] |= bit(lane); }
  void erase(Lane lane) { words_[lane / 64U] &= ~bit(lane); }

  /// Looks only at the words that `lanes` lanes need: one, for most routers.
  template <class Visit>
  void for_each(std::size_t lanes, Visit visit) const {
    for (unsigned first = 0; first < lanes; first += 64) {
      for (std::uint64_t bits = words_[first / 64]; bits != 0; bits &= bits - 1) {
        visit(static_cast<Lane>(first + static_cast<unsigned>(std::countr_zero(bits))));
      }
    }
  }

 private:
  static std::uint64_t bit(Lane lane) { return std::uint64_t{1} << (lane % 64U); }

  std::array<std::uint64_t, max_lanes / 64> words_{};
};

}  // namespace tactus::noc
