// The allocators give matchings, and are fair.
#include "allocation/allocator.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <map>
#include <set>
#include <tactus/random.hpp>

#include "allocation/matcher.hpp"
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

/// A bid from each input that asks for anything.
std::vector<Bid> random_bids(Random& random) {
  std::vector<Bid> bids;
  for (std::uint16_t input = 0; input < size; ++input) {
    const std::uint64_t some = random.below(256);
    if (const std::uint64_t choices = some & random.below(256) & ~random.below(64))
      bids.push_back({choices, 0, input, input, 0});
  }
  return bids;
}

std::set<std::pair<int, int>> pairs_in(std::span<const Bid> matches) {
  std::set<std::pair<int, int>> pairs;
  for (const Bid& match : matches) pairs.emplace(match.input, match.output());
  return pairs;
}

Matcher::Priority no_priority(const Bid& /*bid*/, unsigned /*output*/) { return {}; }

RC_GTEST_PROP(Matcher, WithoutPrioritiesGrantsWhatTheAllocatorWould, (std::uint64_t seed)) {
  const Allocation allocation = *rc::gen::element(
      Allocation{separable_input_first}, Allocation{separable_output_first}, Allocation{islip},
      Allocation{islip, 3}, Allocation{wavefront}, Allocation{rr_wavefront});
  Arena arena;
  Allocator allocator{arena, allocation, size, size};
  Matcher matcher{allocation, size, size, no_priority, 0};
  Random random{seed};
  for (int cycle = 0; cycle < 20; ++cycle) {
    std::vector<Bid> bids = random_bids(random);
    std::vector<Bid> same = bids;
    RC_ASSERT(pairs_in(matcher.match(bids)) == pairs_in(allocator.allocate(same)));
  }
}

/// By trying every set of outputs.
std::size_t largest_matching(const std::vector<Bid>& bids) {
  std::set<std::uint64_t> reachable{0};
  for (const Bid& bid : bids) {
    for (const std::uint64_t taken : std::set{reachable}) {
      for (const unsigned output : SetBits{bid.choices}) reachable.insert(taken | (1U << output));
    }
  }
  int most = 0;
  for (const std::uint64_t taken : reachable) most = std::max(most, std::popcount(taken));
  return static_cast<std::size_t>(most);
}

RC_GTEST_PROP(Matcher, GivesAMatchingWhichForMaxSizeIsALargestOne, (std::uint64_t seed)) {
  const Allocation allocation =
      *rc::gen::element(Allocation{max_size}, Allocation{max_size}, Allocation{pim, 2},
                        Allocation{loa}, Allocation{Allocation::Kind::select, 2},
                        Allocation{separable_input_first, 1, Allocation::Arbiter::matrix, 3});
  Matcher matcher{allocation, size, size, no_priority, seed};
  Random random{seed};
  for (int cycle = 0; cycle < 5; ++cycle) {
    std::vector<Bid> bids = random_bids(random);
    const std::size_t largest = largest_matching(bids);
    std::map<unsigned, std::uint64_t> asked;
    for (const Bid& bid : bids) asked[bid.input] = bid.choices;
    std::uint64_t taken = 0;
    const std::span<Bid> matches = matcher.match(bids);
    for (const Bid& match : matches) {
      RC_ASSERT((match.choices & std::exchange(asked[match.input], 0) & ~taken) != 0U);
      taken |= match.choices;
    }
    RC_ASSERT(matches.size() >=
              (allocation.kind == max_size ? largest : std::min<std::size_t>(largest, 1)));
  }
}

TEST(Matcher, PrefersTheHigherPriorityUnlessItsKindIsBlindToThat) {
  const auto by_input = [](const Bid& bid, unsigned) {
    return Matcher::Priority{bid.input, bid.input};
  };
  for (const Allocation::Kind kind : {separable_input_first, separable_output_first, wavefront,
                                      Allocation::Kind::select, islip, loa}) {
    std::array<Bid, 2> bids{{{1, 0, 0, 0, 0}, {1, 0, 5, 0, 0}}};
    EXPECT_EQ((Matcher{{kind}, size, size, by_input, 0}.match(bids).front().input),
              kind == islip || kind == loa ? 0 : 5);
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
