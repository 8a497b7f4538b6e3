// The allocators are described in Dally and Towles, "Principles and Practices of Interconnection
// Networks". Their pointers move as BookSim's do.
#include "allocation/matcher.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "topology/set_bits.hpp"

namespace tactus::noc {
namespace {

/// Puts a speculative bid behind any other.
constexpr std::int64_t speculative_handicap = std::int64_t{1} << 62U;

}  // namespace

Matcher::Matcher(const Allocation& allocation, unsigned inputs, unsigned outputs, Ranking ranking,
                 std::uint64_t seed)
    : allocation_{allocation},
      inputs_{inputs},
      outputs_{outputs},
      ranking_{std::move(ranking)},
      random_{seed},
      pointers_(inputs + outputs),
      best_(std::max(inputs, outputs)),
      match_of_(inputs + outputs, unmatched) {
  if (allocation.kind > Allocation::Kind::separable_output_first) return;
  arbiters_.assign(inputs, {allocation, outputs});
  arbiters_.resize(inputs + outputs, {allocation, inputs});
}

std::span<Bid> Matcher::match(std::span<Bid> bids) {
  using enum Allocation::Kind;
  if (bids.empty()) return bids;
  list_requests(bids);
  switch (allocation_.kind) {
    case separable_input_first:
    case separable_output_first: match_separably(); break;
    case wavefront:
    case rr_wavefront: match_by_diagonals(); break;
    case loa: match_lonely_outputs(); break;
    case max_size: match_most(); break;
    default: match_iteratively();
  }

  const std::span winners = bids.first(matches_.size());
  std::ranges::transform(matches_, winners.begin(), &Request::bid);
  for (const Request& won : matches_)
    match_of_[won.input] = match_of_[inputs_ + won.output] = unmatched;
  matches_.clear();
  return winners;
}

/// In order of their inputs, and then of their outputs.
void Matcher::list_requests(std::span<const Bid> bids) {
  requests_.clear();
  for (const Bid& bid : bids) {
    const std::int64_t behind = bid.rank >= Bid::yielding ? speculative_handicap : 0;
    for (const unsigned choice : SetBits{bid.choices}) {
      const unsigned output = bid.first_output + choice;
      const Priority priority = ranking_(bid, output);
      requests_.push_back(
          {bid.input, output, {priority.at_input - behind, priority.at_output - behind}, bid});
      requests_.back().bid.choices = std::uint64_t{1} << choice;
    }
  }
  std::ranges::sort(requests_, {}, [](const Request& it) {
    return std::tuple{it.input, it.output, -it.priority.at_input, it.bid.rank};
  });
  const auto rivals = std::ranges::unique(
      requests_, {}, [](const Request& it) { return std::pair{it.input, it.output}; });
  requests_.erase(rivals.begin(), rivals.end());
}

template <class ClaimOf>
void Matcher::keep_best(std::vector<Request>& requests, unsigned Request::* side,
                        ClaimOf claim_of) {
  for (const Request& request : requests) best_[request.*side] = {INT64_MAX, {}};
  for (const Request& request : requests)
    best_[request.*side] = std::min(best_[request.*side], claim_of(request));
  std::erase_if(requests,
                [&](const Request& request) { return claim_of(request) != best_[request.*side]; });
}

void Matcher::accept(const Request& request) {
  match_of_[request.input] = match_of_[inputs_ + request.output] = matches_.size();
  matches_.push_back(request);
}

void Matcher::match_separably() {
  const auto at_inputs = [this] {
    keep_best(requests_, &Request::input, [this](const Request& it) {
      return Claim{-it.priority.at_input, arbiters_[it.input].turn_of(it.output)};
    });
  };
  const bool is_input_first = allocation_.kind == Allocation::Kind::separable_input_first;
  if (is_input_first) at_inputs();
  keep_best(requests_, &Request::output, [this](const Request& it) {
    return Claim{-it.priority.at_output, arbiters_[inputs_ + it.output].turn_of(it.input)};
  });
  if (!is_input_first) at_inputs();
  for (const Request& request : requests_) {
    arbiters_[request.input].serve(request.output);
    arbiters_[inputs_ + request.output].serve(request.input);
    accept(request);
  }
}

/// Outputs grant and inputs accept. PIM differs from iSLIP only in setting its pointers at random.
void Matcher::match_iteratively() {
  const std::int64_t weight = allocation_.kind == Allocation::Kind::select ? -1 : 0;
  for (int iteration = 0; iteration < allocation_.iterations && !requests_.empty(); ++iteration) {
    round_ = requests_;
    if (allocation_.kind == Allocation::Kind::pim) {
      for (const Request& request : round_) {
        pointers_[request.input] = static_cast<unsigned>(random_.below(outputs_));
        pointers_[inputs_ + request.output] = static_cast<unsigned>(random_.below(inputs_));
      }
    }
    keep_best(round_, &Request::output, [&](const Request& it) {
      return Claim{weight * it.priority.at_output,
                   {turns_to(pointers_[inputs_ + it.output], it.input, inputs_), 0}};
    });
    keep_best(round_, &Request::input, [&](const Request& it) {
      return Claim{weight * it.priority.at_input,
                   {turns_to(pointers_[it.input], it.output, outputs_), 0}};
    });
    for (const Request& request : round_) {
      accept(request);
      if (iteration > 0) continue;
      pointers_[request.input] = request.output + 1;
      pointers_[inputs_ + request.output] = request.input + 1;
    }
    std::erase_if(requests_, [this](const Request& it) {
      return match_of_[it.input] != unmatched || match_of_[inputs_ + it.output] != unmatched;
    });
  }
}

void Matcher::match_lonely_outputs() {
  for (const Request& request : requests_) best_[request.output] = {};
  for (const Request& request : requests_) ++best_[request.output].first;
  for (Request& request : requests_) request.priority.at_input = -best_[request.output].first;
  keep_best(requests_, &Request::input, [this](const Request& it) {
    return Claim{-it.priority.at_input, {turns_to(pointers_[it.input], it.output, outputs_), 0}};
  });
  keep_best(requests_, &Request::output, [this](const Request& it) {
    return Claim{0, {turns_to(pointers_[inputs_ + it.output], it.input, inputs_), 0}};
  });
  for (const Request& request : requests_) {
    pointers_[request.input] = (pointers_[request.input] + 1) % outputs_;
    pointers_[inputs_ + request.output] = (pointers_[inputs_ + request.output] + 1) % inputs_;
    accept(request);
  }
}

void Matcher::match_by_diagonals() {
  const unsigned square = std::max(inputs_, outputs_);
  std::ranges::sort(requests_, {}, [&](const Request& it) {
    return std::tuple{-it.priority.at_output, -it.priority.at_input,
                      turns_to(first_, (it.input + it.output) % square, square), it.output};
  });
  for (const Request& request : requests_) {
    if (match_of_[request.input] == unmatched && match_of_[inputs_ + request.output] == unmatched)
      accept(request);
  }
  if (allocation_.kind == Allocation::Kind::rr_wavefront)
    first_ = matches_.front().input + matches_.front().output;
  first_ = (first_ + 1) % square;
}

void Matcher::match_most() {
  std::ranges::rotate(requests_, std::ranges::lower_bound(requests_, first_, {}, &Request::input));
  // The paths of one link, which need no search.
  for (const Request& request : requests_) {
    if (match_of_[request.input] == unmatched && match_of_[inputs_ + request.output] == unmatched)
      accept(request);
  }
  while (augment()) {
  }
  first_ = (first_ + 1) % inputs_;
}

// A breadth-first search from all the unmatched inputs.
bool Matcher::augment() {
  std::vector<const Request*> frontier;
  for (const Request& request : requests_) {
    if (match_of_[request.input] == unmatched) frontier.push_back(&request);
  }
  if (frontier.empty()) return false;

  std::vector<const Request*> reached_by(outputs_);
  for (std::size_t next = 0; next < frontier.size(); ++next) {
    const Request* link = frontier[next];
    if (reached_by[link->output] != nullptr) continue;
    reached_by[link->output] = link;
    if (const std::size_t held = match_of_[inputs_ + link->output]; held != unmatched) {
      const auto own = std::ranges::equal_range(
          requests_, turns_to(first_, matches_[held].input, inputs_), {},
          [this](const Request& it) { return turns_to(first_, it.input, inputs_); });
      for (const Request& request : own) frontier.push_back(&request);
      continue;
    }
    for (std::size_t place = match_of_[link->input]; place != unmatched;
         place = match_of_[link->input]) {
      match_of_[inputs_ + link->output] = place;
      link = reached_by[std::exchange(matches_[place], *link).output];
    }
    accept(*link);
    return true;
  }
  return false;
}

}  // namespace tactus::noc
