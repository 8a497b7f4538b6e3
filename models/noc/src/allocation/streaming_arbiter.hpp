// One cycle of the commonest allocation of a switch: separable, inputs first, with one output to a
// bid. It grants what `Allocator::allocate` would, but arbitrates as the bids come, with no list of
// them and no branch on whether they conflict.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "allocation/allocator.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {

class Allocator::StreamingArbiter {
 public:
  [[nodiscard]] static bool can_stand_in_for(const Allocator& allocator) {
    return allocator.kind_ == Allocation::Kind::separable_input_first && !allocator.ranks_ &&
           allocator.matcher_ == nullptr && allocator.iterations_ == 1 &&
           std::max(allocator.inputs_, allocator.outputs_) <= places;
  }

  explicit StreamingArbiter(Allocator& allocator) : allocator_{&allocator} {
    at_input_.fill(no_claim);
    at_output_.fill(no_claim);
  }

  void add(const Bid& bid) {
    const std::uint32_t claim = turns(allocator_->pointers_[bid.input], bid.first_output) |
                                (std::uint32_t{bid.rank} << rank_shift) |
                                (std::uint32_t{bid.first_output} << output_shift) | bid.lane;
    at_input_[bid.input] = std::min(at_input_[bid.input], claim);
    bidders_ |= 1U << bid.input;
  }

  /// Calls `grant(lane)` for each winner, in the order of the inputs.
  template <class Grant>
  void settle(Grant grant) {
    std::uint32_t winners = bidders_;
    for (const unsigned input : SetBits{bidders_}) {
      const unsigned output = output_of(input);
      const std::uint32_t claim =
          turns(allocator_->pointers_[allocator_->inputs_ + output], input) | input;
      const std::uint32_t rival = at_output_[output];
      at_output_[output] = std::min(claim, rival);
      // `no_claim` ends in the number of no input.
      winners &= ~(1U << (std::max(claim, rival) % 32));
    }
    for (const unsigned input : SetBits{winners}) {
      allocator_->advance_pointers(input, output_of(input));
      grant(static_cast<Lane>(at_input_[input]));
    }
  }

 private:
  // The least claim wins. From the top it holds turns, rank, output and lane at an input, and turns
  // and input at an output.
  static constexpr unsigned places = 16;
  static constexpr unsigned turns_shift = 28;
  static constexpr unsigned rank_shift = 20;
  static constexpr unsigned output_shift = 16;
  static constexpr std::uint32_t no_claim = UINT32_MAX;

  /// Counted round all `places`, which gives the same order as counting round fewer.
  static std::uint32_t turns(std::uint32_t pointer, std::uint32_t place) {
    return (place - pointer) << turns_shift;
  }

  [[nodiscard]] unsigned output_of(unsigned input) const {
    return (at_input_[input] >> output_shift) % places;
  }

  Allocator* allocator_;
  std::uint32_t bidders_ = 0;
  std::array<std::uint32_t, places> at_input_{};
  std::array<std::uint32_t, places> at_output_{};
};

}  // namespace tactus::noc
