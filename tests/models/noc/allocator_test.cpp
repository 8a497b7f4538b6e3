// The allocators give matchings, and are fair.
#include "allocation/allocator.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <tactus/random.hpp>

#include "allocation/streaming_arbiter.hpp"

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

RC_GTEST_PROP(Allocator, AStreamingArbiterGrantsWhatTheAllocatorWould, (std::uint64_t seed)) {
  Random random{seed};
  const auto below = [&random](unsigned bound) {
    return static_cast<std::uint16_t>(random.below(bound));
  };
  const unsigned inputs = 1U + below(16);
  const unsigned outputs = 1U + below(16);
  const unsigned vcs = 1U + below(max_vcs);
  Arena arena;
  Allocator reference{arena, {separable_input_first}, inputs, outputs};
  Allocator streamed{arena, {separable_input_first}, inputs, outputs};
  RC_ASSERT(Allocator::StreamingArbiter::can_stand_in_for(streamed));
  for (int cycle = 0; cycle < 20; ++cycle) {
    const double load = random.uniform() / (1 + below(vcs));
    const unsigned turn = below(max_vcs);
    Allocator::StreamingArbiter arbiter{streamed};
    std::vector<Bid> bids;
    for (Lane lane = 0; lane < inputs * vcs; ++lane) {
      if (!random.chance(load)) continue;
      bids.push_back({1, below(outputs), static_cast<std::uint16_t>(lane / vcs), lane,
                      static_cast<std::uint16_t>((lane + turn) % max_vcs)});
      arbiter.add(bids.back());
    }
    std::vector<Lane> expected;
    for (const Bid& match : reference.allocate(bids)) expected.push_back(match.lane);
    std::vector<Lane> granted;
    arbiter.settle([&granted](Lane lane) { granted.push_back(lane); });
    RC_ASSERT(granted == expected);
  }
}

TEST(Allocator, AStreamingArbiterIsNotForLargeSwitchesOrOtherAllocators) {
  Arena arena;
  for (const Allocator& allocator : {Allocator{arena, {separable_input_first}, 17, size},
                                     Allocator{arena, {separable_input_first}, size, 17},
                                     Allocator{arena, {separable_input_first}, size, size, true},
                                     Allocator{arena, {islip}, size, size}})
    EXPECT_FALSE(Allocator::StreamingArbiter::can_stand_in_for(allocator));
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
