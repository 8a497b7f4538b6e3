// Matches inputs to outputs with a round-robin arbiter at each. It serves for channels and the
// switch.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <tactus/arena.hpp>
#include <tactus/noc/config.hpp>

#include "allocation/bid.hpp"

namespace tactus::noc {

class Matcher;

/// Each round of arbitration runs at the inputs and then at the outputs, or the other way about.
/// One iteration of iSLIP is the second kind. Only a match moves an arbiter's pointer on. A
/// wavefront allocator has no arbiters, and goes through the matrix of bids diagonal by diagonal.
class Allocator {
 public:
  class StreamingArbiter;

  Allocator(Arena& arena, Allocation allocation, std::size_t inputs, std::size_t outputs,
            bool sees_speculation = false)
      : pointers_{arena.array<std::uint16_t>(inputs + outputs).data()},
        inputs_{static_cast<std::uint16_t>(inputs)},
        outputs_{static_cast<std::uint16_t>(outputs)},
        iterations_{static_cast<std::uint16_t>(allocation.iterations)},
        kind_{allocation.kind},
        ranks_{sees_speculation && kind_ != Allocation::Kind::islip},
        sees_every_bid_{is_wavefront()} {}

  /// Leaves all its work to the matcher, which must outlive it.
  void delegate_to(Matcher& matcher) {
    matcher_ = &matcher;
    sees_every_bid_ = true;
  }

  /// Returns the winners, at the front of `bids`, each with the one choice that it has won.
  std::span<Bid> allocate(std::span<Bid> bids) {
    if (sees_every_bid_ || (bids.size() > 1 && may_conflict(bids))) return arbitrate(bids);
    for (Bid& bid : bids) {
      narrow(bid);
      advance_pointers(bid);
    }
    return bids;
  }

  void checkpoint(auto& archive) { archive(std::span{pointers_, std::size_t{inputs_} + outputs_}); }

 private:
  [[nodiscard]] bool is_wavefront() const {
    return kind_ == Allocation::Kind::wavefront || kind_ == Allocation::Kind::rr_wavefront;
  }
  static bool may_conflict(std::span<const Bid> bids) {
    std::uint64_t inputs = 0;
    std::uint64_t outputs = 0;
    std::uint64_t twice = 0;
    for (const Bid& bid : bids) {
      const std::uint64_t input = std::uint64_t{1} << (bid.input % 64U);
      const std::uint64_t output = std::uint64_t{1} << (bid.first_output % 64U);
      twice |= (inputs & input) | (outputs & output);
      inputs |= input;
      outputs |= output;
    }
    return twice != 0;
  }

  /// Leaves the bid with the first of its choices at or after its input's pointer.
  void narrow(Bid& bid) const {
    const unsigned passed = unsigned{pointers_[bid.input]} - bid.first_output;
    const std::uint64_t ahead = passed < 64 ? bid.choices >> passed << passed : 0;
    const std::uint64_t choices = ahead != 0 ? ahead : bid.choices;
    bid.choices = choices & -choices;
  }

  // A pointer may stand one past the last place, which comes to the same as standing at the first.
  void advance_pointers(unsigned input, unsigned output) {
    pointers_[input] = static_cast<std::uint16_t>(output + 1);
    pointers_[inputs_ + output] = static_cast<std::uint16_t>(input + 1);
  }
  void advance_pointers(const Bid& match) { advance_pointers(match.input, match.output()); }

  std::span<Bid> arbitrate(std::span<Bid> bids);
  std::span<Bid> iterate(std::span<Bid> bids);
  std::span<Bid> sweep_diagonals(std::span<Bid> bids);
  template <bool Ranks>
  [[nodiscard]] std::span<Bid> separably(std::span<Bid> bids) const;
  template <bool Ranks = false>
  [[nodiscard]] std::span<Bid> choose_at_inputs(std::span<Bid> bids) const;
  template <bool Ranks = false>
  [[nodiscard]] std::span<Bid> choose_at_outputs(std::span<Bid> bids) const;

  std::uint16_t* pointers_;  // The inputs' arbiters, then the outputs'. Or the first diagonal.
  std::uint16_t inputs_;
  std::uint16_t outputs_;
  std::uint16_t iterations_;
  Allocation::Kind kind_;
  bool ranks_;           // Whether speculative bids go after the others.
  bool sees_every_bid_;  // Or only those that may conflict.
  Matcher* matcher_ = nullptr;
};

}  // namespace tactus::noc
