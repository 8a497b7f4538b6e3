// Every kind of allocation, with priorities. `Allocator` is quicker for the common kinds without
// them, since it keeps a bid's choices as the bits of a word, where this lists them one by one.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <tactus/random.hpp>
#include <vector>

#include "allocation/arbiter.hpp"
#include "allocation/bid.hpp"

namespace tactus::noc {

class Matcher {
 public:
  /// Among the requests of one input, and among those for one output. The highest goes first.
  struct Priority {
    std::int64_t at_input = 0;
    std::int64_t at_output = 0;
  };
  using Ranking = std::function<Priority(const Bid&, unsigned output)>;

  /// Whether `Allocator` lacks that kind, or its arbiters.
  [[nodiscard]] static bool is_needed_for(const Allocation& allocation) {
    return allocation.kind > Allocation::Kind::rr_wavefront ||
           allocation.arbiter != Allocation::Arbiter::round_robin || allocation.groups > 1;
  }

  /// Only the separable and wavefront allocators and `select` heed priorities between ports. Of one
  /// input's bids for one output, all take that with the highest.
  Matcher(const Allocation& allocation, unsigned inputs, unsigned outputs, Ranking ranking,
          std::uint64_t seed);

  /// As `Allocator::allocate`.
  [[gnu::noinline]] std::span<Bid> match(std::span<Bid> bids);

  void checkpoint(auto& archive) { archive(random_, arbiters_, pointers_, first_); }

 private:
  struct Request {
    unsigned input;
    unsigned output;
    Priority priority;
    Bid bid;
  };

  /// The least wins.
  using Claim = std::pair<std::int64_t, std::pair<std::uint64_t, std::uint64_t>>;

  void list_requests(std::span<const Bid> bids);
  template <class ClaimOf>
  void keep_best(std::vector<Request>& requests, unsigned Request::* side, ClaimOf claim_of);
  void accept(const Request& request);

  // Each of these turns `requests_` into `matches_`.
  void match_separably();
  void match_iteratively();
  void match_lonely_outputs();
  void match_by_diagonals();
  void match_most();
  /// Makes the matching one larger along a shortest path, if it can.
  bool augment();

  static constexpr std::size_t unmatched = SIZE_MAX;

  Allocation allocation_;
  unsigned inputs_;
  unsigned outputs_;
  Ranking ranking_;
  Random random_;
  // Both have the inputs' and then the outputs'. Only separable allocation has arbiters.
  std::vector<Arbiter> arbiters_;
  std::vector<unsigned> pointers_;
  /// The diagonal or the input that goes first.
  unsigned first_ = 0;

  std::vector<Request> requests_;
  std::vector<Request> matches_;
  std::vector<Request> round_;
  std::vector<Claim> best_;
  /// By input and then by output, its place in `matches_`.
  std::vector<std::size_t> match_of_;
};

}  // namespace tactus::noc
