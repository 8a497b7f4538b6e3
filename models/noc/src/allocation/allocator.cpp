// Arbitration, for the cycles in which bids do conflict. The cost goes by the bids, not by the
// ports.
#include "allocation/allocator.hpp"

#include <algorithm>
#include <bitset>
#include <tuple>

#include "allocation/matcher.hpp"

namespace tactus::noc {
namespace {

/// The best claim on each input or output. Only the entries that a bid names are ever set or read.
using Claims = std::array<std::uint32_t, max_lanes>;

/// What puts a speculative bid's claims behind all others.
std::uint32_t handicap(const Bid& bid) { return std::uint32_t{bid.rank} / Bid::yielding << 24U; }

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
  if (matcher_ != nullptr) return matcher_->match(bids);
  if (is_wavefront()) return sweep_diagonals(bids);
  if (iterations_ > 1) return iterate(bids);
  const std::span<Bid> matches = ranks_ ? separably<true>(bids) : separably<false>(bids);
  for (const Bid& match : matches) advance_pointers(match);
  return matches;
}

template <bool Ranks>
std::span<Bid> Allocator::separably(std::span<Bid> bids) const {
  return kind_ == Allocation::Kind::separable_input_first
             ? choose_at_outputs<Ranks>(choose_at_inputs<Ranks>(bids))
             : choose_at_inputs<Ranks>(choose_at_outputs<Ranks>(bids));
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

// Cells of one diagonal never conflict, so it is enough to take the bids in order of their first
// cell whose output is still open.
std::span<Bid> Allocator::sweep_diagonals(std::span<Bid> bids) {
  struct Cell {
    std::uint32_t order;
    std::uint16_t bid;
    std::uint16_t output;
  };
  const auto later = [](const Cell& a, const Cell& b) {
    return std::tie(a.order, a.bid) > std::tie(b.order, b.bid);
  };
  const unsigned square = std::max(inputs_, outputs_);
  std::bitset<max_lanes> inputs_taken;
  std::bitset<max_lanes> outputs_taken;
  std::array<Cell, max_lanes> heap;
  Cell* end = heap.data();
  const auto queue = [&](std::uint16_t index) {
    const Bid& bid = bids[index];
    *end = {UINT32_MAX, index, 0};
    for_each_choice(bid, [&](unsigned output, std::uint64_t) {
      const std::uint32_t order =
          (turns_to(pointers_[0], (bid.input + output) % square, square) * 2 * Bid::yielding) +
          bid.rank + handicap(bid);
      if (!outputs_taken[output] && order < end->order)
        *end = {order, index, static_cast<std::uint16_t>(output)};
    });
    if (end->order != UINT32_MAX) std::push_heap(heap.data(), ++end, later);
  };
  for (std::size_t index = 0; index < bids.size(); ++index)
    queue(static_cast<std::uint16_t>(index));

  Bids matches;
  while (end != heap.data()) {
    std::pop_heap(heap.data(), end--, later);
    const Cell cell = *end;
    Bid bid = bids[cell.bid];
    if (inputs_taken[bid.input]) continue;
    if (outputs_taken[cell.output]) {
      queue(cell.bid);
      continue;
    }
    inputs_taken.set(bid.input);
    outputs_taken.set(cell.output);
    bid.choices = std::uint64_t{1} << (unsigned{cell.output} - bid.first_output);
    matches.add(bid);
  }

  const std::span<Bid> won = matches.all();
  if (won.empty()) return {};
  const unsigned served = kind_ == Allocation::Kind::rr_wavefront
                              ? unsigned{won[0].input} + won[0].output()
                              : pointers_[0];
  pointers_[0] = static_cast<std::uint16_t>((served + 1) % square);
  std::ranges::copy(won, bids.begin());
  return bids.first(won.size());
}

template <bool Ranks>
std::span<Bid> Allocator::choose_at_inputs(std::span<Bid> bids) const {
  const auto claim = [this](const Bid& bid) {
    return (turns_to(pointers_[bid.input], bid.output(), outputs_) * 2 * Bid::yielding) + bid.rank +
           (Ranks ? handicap(bid) : 0);
  };
  Claims best;
  for (Bid& bid : bids) {
    narrow(bid);
    best[bid.input] = UINT32_MAX;
  }
  for (const Bid& bid : bids) best[bid.input] = std::min(best[bid.input], claim(bid));
  return keep_if(bids, [&](const Bid& bid) { return claim(bid) == best[bid.input]; });
}

template <bool Ranks>
std::span<Bid> Allocator::choose_at_outputs(std::span<Bid> bids) const {
  const auto claim = [this](const Bid& bid, unsigned output) {
    return turns_to(pointers_[inputs_ + output], bid.input, inputs_) + (Ranks ? handicap(bid) : 0);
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
