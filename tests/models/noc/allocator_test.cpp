// The allocators give matchings, and are fair.
#include "router/allocator.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <tactus/random.hpp>

namespace tactus::noc {
namespace {

using enum Allocation::Kind;

constexpr std::uint16_t size = 8;

RC_GTEST_PROP(Allocator, GrantsOnlyWhatWasAskedAndNothingTwice, (std::uint64_t seed)) {
  const Allocation allocation =
      *rc::gen::element(Allocation{separable_input_first}, Allocation{separable_output_first},
                        Allocation{islip, size}, Allocation{wavefront}, Allocation{rr_wavefront});
  Arena arena;
  Allocator allocator{arena, allocation, size, size};
  Random random{seed};
  for (int cycle = 0; cycle < 20; ++cycle) {
    std::array<std::uint64_t, size> asked{};
    std::vector<Bid> bids;
    for (std::uint16_t input = 0; input < size; ++input) {
      asked.at(input) = random.below(256) & random.below(256);
      if (asked.at(input) != 0) bids.push_back({asked.at(input), 0, input, input, 0});
    }
    std::uint64_t outputs_taken = 0;
    for (const Bid& match : allocator.allocate(bids)) {
      RC_ASSERT(std::has_single_bit(match.choices));
      RC_ASSERT((match.choices & std::exchange(asked.at(match.input), 0) & ~outputs_taken) != 0U);
      outputs_taken |= match.choices;
    }
    RC_ASSERT((outputs_taken == 0) == bids.empty());
    // A wavefront, or as many iterations as ports, leaves nothing that could still be matched.
    if (allocation.kind < islip) continue;
    for (const std::uint64_t unmatched : asked) RC_ASSERT((unmatched & ~outputs_taken) == 0U);
  }
}

TEST(Allocator, ServesRivalsInTurn) {
  for (const Allocation::Kind kind : {separable_input_first, islip, rr_wavefront}) {
    Arena arena;
    Allocator allocator{arena, {kind}, size, size};
    std::vector<int> served;
    for (int cycle = 0; cycle < 6; ++cycle) {
      std::array<Bid, 3> bids{{{1, 2, 1, 0, 0}, {1, 2, 4, 0, 0}, {1, 2, 7, 0, 0}}};
      for (const Bid& match : allocator.allocate(bids)) served.push_back(match.input);
    }
    EXPECT_EQ(served, (kind == rr_wavefront ? std::vector{7, 1, 4, 7, 1, 4}
                                            : std::vector{1, 4, 7, 1, 4, 7}));
  }
}

TEST(Allocator, ASpeculativeBidYieldsExceptInIslip) {
  for (const Allocation::Kind kind :
       {separable_input_first, separable_output_first, wavefront, islip}) {
    Arena arena;
    std::array<Bid, 2> bids{{{1, 0, 0, 0, Bid::yielding}, {1, 0, 5, 0, 0}}};
    EXPECT_EQ((Allocator{arena, {kind}, size, size, true}.allocate(bids).front().input),
              kind == islip ? 0 : 5);
  }
}

}  // namespace
}  // namespace tactus::noc
