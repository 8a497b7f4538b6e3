// Whose turn it is among some places, by round robin or by who was served least recently.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>
#include <utility>
#include <vector>

#include "allocation/bid.hpp"

namespace tactus::noc {

/// A tree of two levels: one arbiter among groups of places, and one in each group.
class Arbiter {
 public:
  Arbiter(const Allocation& allocation, unsigned places)
      : group_size_{((places - 1) / static_cast<unsigned>(allocation.groups)) + 1},
        top_{allocation.arbiter, ((places - 1) / group_size_) + 1},
        groups_(top_.places, {allocation.arbiter, group_size_}) {}

  /// The least goes first, and no two places have the same.
  [[nodiscard]] std::pair<std::uint64_t, std::uint64_t> turn_of(unsigned place) const {
    return {top_.turn_of(place / group_size_),
            groups_[place / group_size_].turn_of(place % group_size_)};
  }

  void serve(unsigned place) {
    top_.serve(place / group_size_);
    groups_[place / group_size_].serve(place % group_size_);
  }

  void checkpoint(auto& archive) { archive(top_, groups_); }

 private:
  struct Level {
    [[nodiscard]] std::uint64_t turn_of(unsigned place) const {
      if (kind == Allocation::Arbiter::round_robin) return turns_to(pointer, place, places);
      return served.empty() || served[place] == 0 ? places - 1 - place : places + served[place];
    }

    void serve(unsigned place) {
      pointer = place + 1;
      if (kind == Allocation::Arbiter::round_robin) return;
      served.resize(places);
      served[place] = ++grants;
    }

    void checkpoint(auto& archive) { archive(pointer, grants, served); }

    Allocation::Arbiter kind;
    unsigned places;
    unsigned pointer = 0;
    std::uint64_t grants = 0;
    /// By place, the number of its last grant. This is the order that a matrix arbiter's bits hold.
    std::vector<std::uint64_t> served{};
  };

  unsigned group_size_;
  Level top_;
  std::vector<Level> groups_;
};

}  // namespace tactus::noc
