// Arbitration, for the cycles in which bids do conflict. The cost goes by the bids, not by the
// ports.
#include "router/allocator.hpp"

#include <algorithm>
#include <bitset>

namespace tactus::noc {
namespace {

/// The best claim on each input or output. Only the entries that a bid names are ever set or read.
using Claims = std::array<std::uint32_t, max_lanes>;

/// How many places a round-robin pointer must move to reach `place`.
std::uint32_t turns(std::uint32_t pointer, std::uint32_t place, std::uint32_t places) {
  return place >= pointer ? place - pointer : place + places - pointer;
}

template <class Visit>
void for_each_choice(const Bid& bid, Visit visit) {
  for (std::uint64_t rest = bid.choices; rest != 0; rest &= rest - 1) {
    visit(bid.first_output + static_cast<unsigned>(std::countr_zero(rest)), rest & -rest);
  }
}

/// `keep` may change the bid that it is given.
template <class Keep>
std::span<Bid> keep_if(std::span<Bid> bids, Keep keep) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < bids.size(); ++i) {
    const bool stays = keep(bids[i]);
    bids[kept] = bids[i];
    kept += stays ? 1 : 0;
  }
  return bids.first(kept);
}

}  // namespace

std::span<Bid> Allocator::arbitrate(std::span<Bid> bids) {
  if (iterations_ > 1) return iterate(bids);
  const std::span<Bid> matches = inputs_first_ ? choose_at_outputs(choose_at_inputs(bids))
                                               : choose_at_inputs(choose_at_outputs(bids));
  for (const Bid& match : matches) advance_pointers(match);
  return matches;
}

// Only the first iteration moves the pointers, which is what keeps iSLIP from starving anyone.
std::span<Bid> Allocator::iterate(std::span<Bid> bids) {
  Bids matches;
  std::bitset<max_lanes> inputs_taken;
  std::bitset<max_lanes> outputs_taken;
  std::span<Bid> open = bids;
  for (int iteration = 0; iteration < iterations_ && !open.empty(); ++iteration) {
    Bids round;
    for (const Bid& bid : open) round.add(bid);
    for (const Bid& match : choose_at_inputs(choose_at_outputs(round.all()))) {
      if (iteration == 0) advance_pointers(match);
      inputs_taken.set(match.input);
      outputs_taken.set(match.output());
      matches.add(match);
    }
    open = keep_if(open, [&](Bid& bid) {
      for_each_choice(bid, [&](unsigned output, std::uint64_t bit) {
        if (outputs_taken[output]) bid.choices &= ~bit;
      });
      return bid.choices != 0 && !inputs_taken[bid.input];
    });
  }
  std::ranges::copy(matches.all(), bids.begin());
  return bids.first(matches.all().size());
}

std::span<Bid> Allocator::choose_at_inputs(std::span<Bid> bids) const {
  const auto claim = [this](const Bid& bid) {
    return (turns(pointers_[bid.input], bid.output(), outputs_) * max_vcs) + bid.rank;
  };
  Claims best;
  for (Bid& bid : bids) {
    narrow(bid);
    best[bid.input] = UINT32_MAX;
  }
  for (const Bid& bid : bids) best[bid.input] = std::min(best[bid.input], claim(bid));
  return keep_if(bids, [&](const Bid& bid) { return claim(bid) == best[bid.input]; });
}

std::span<Bid> Allocator::choose_at_outputs(std::span<Bid> bids) const {
  const auto claim = [this](const Bid& bid, unsigned output) {
    return turns(pointers_[inputs_ + output], bid.input, inputs_);
  };
  Claims best;
  for (const Bid& bid : bids) {
    for_each_choice(bid, [&](unsigned output, std::uint64_t) { best[output] = UINT32_MAX; });
  }
  for (const Bid& bid : bids) {
    for_each_choice(bid, [&](unsigned output, std::uint64_t) {
      best[output] = std::min(best[output], claim(bid, output));
    });
  }
  return keep_if(bids, [&](Bid& bid) {
    for_each_choice(bid, [&](unsigned output, std::uint64_t bit) {
      bid.choices &= claim(bid, output) == best[output] ? ~std::uint64_t{0} : ~bit;
    });
    return bid.choices != 0;
  });
}

}  // namespace tactus::noc
