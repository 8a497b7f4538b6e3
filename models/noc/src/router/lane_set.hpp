// A set of a router's lanes.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/arena.hpp>

#include "link/flit.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {

/// Most routers have no more than the 64 lanes that it holds in place.
class LaneSet {
 public:
  LaneSet(Arena& arena, std::size_t lanes) : high_{arena.array<std::uint64_t>((lanes - 1) / 64)} {}

  void insert(Lane lane) { word(lane) |= bit(lane); }
  void erase(Lane lane) { word(lane) &= ~bit(lane); }

  template <class Visit>
  void for_each(Visit visit) const {
    std::uint64_t bits = low_;
    for (std::size_t word = 0;; bits = high_[word++]) {
      for (const unsigned bit : SetBits{bits}) visit(static_cast<Lane>((word * 64) + bit));
      if (word == high_.size()) return;
    }
  }

  void checkpoint(auto& archive) { archive(low_, high_); }

 private:
  static std::uint64_t bit(Lane lane) { return std::uint64_t{1} << (lane % 64U); }
  std::uint64_t& word(Lane lane) { return lane < 64 ? low_ : high_[(lane / 64U) - 1]; }

  std::uint64_t low_ = 0;
  std::span<std::uint64_t> high_;
};

}  // namespace tactus::noc
