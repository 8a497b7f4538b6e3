// What an allocator is asked for.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "config/rules.hpp"
#include "link/flit.hpp"

namespace tactus::noc {

struct Bid {
  std::uint64_t choices;       // Bit i asks for output `first_output + i`.
  std::uint16_t first_output;  // Two bids' ranges of outputs are the same, or apart.
  std::uint16_t input;
  Lane lane;
  std::uint16_t rank;  // Of one input's bids for the same output, the lowest wins. Below 128.

  /// From this rank on a bid is speculative, and any other goes first, except in iSLIP.
  static constexpr std::uint16_t yielding = max_vcs;

  /// Of a bid that has won.
  [[nodiscard]] std::uint16_t output() const {
    return static_cast<std::uint16_t>(first_output + std::countr_zero(choices));
  }
};

/// Room for a bid from every lane, on the stack. Clearing it would cost more than a whole cycle.
class Bids {
 public:
  void add(const Bid& bid) { bids_[size_++] = bid; }
  [[nodiscard]] std::span<Bid> all() { return {bids_.data(), size_}; }

 private:
  std::size_t size_ = 0;
  std::array<Bid, max_lanes> bids_;
};

/// How many places a round-robin pointer must move to reach `place`.
inline std::uint32_t turns_to(std::uint32_t pointer, std::uint32_t place, std::uint32_t places) {
  return place >= pointer ? place - pointer : place + places - pointer;
}

}  // namespace tactus::noc
