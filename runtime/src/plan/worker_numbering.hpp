// How the workers of all ranks are numbered.
#pragma once

#include <cstdint>

namespace tactus::detail {

/// A party is a worker, or the observers that come after each rank's workers. Every rank counts
/// from its own, so that a run in one process is simply the case of one rank.
struct WorkerNumbering {
  unsigned rank = 0;
  unsigned ranks = 1;
  /// On each rank.
  unsigned workers = 1;

  [[nodiscard]] std::uint32_t parties() const { return ranks * (workers + 1); }
  [[nodiscard]] std::uint32_t party(unsigned of_rank, std::uint32_t worker) const {
    return ((of_rank + ranks - rank) % ranks * (workers + 1)) + worker;
  }
  /// From the number that another rank has for it.
  [[nodiscard]] std::uint32_t party_from(unsigned other, std::uint32_t theirs) const {
    return party(other, theirs) % parties();
  }
  [[nodiscard]] unsigned rank_of(std::uint32_t party) const {
    return is_here(party) ? rank : ((party / (workers + 1)) + rank) % ranks;
  }
  [[nodiscard]] bool is_here(std::uint32_t party) const { return party <= workers; }

  [[nodiscard]] std::uint32_t observers_of(unsigned of_rank) const {
    return party(of_rank, workers);
  }
  [[nodiscard]] bool are_observers(std::uint32_t party) const {
    return party % (workers + 1) == workers;
  }
  /// Where a worker's messages for a party go: each has a second way in, for urgent ones.
  [[nodiscard]] std::uint32_t exit(std::uint32_t party, bool is_urgent) const {
    return party + (is_urgent ? parties() : 0);
  }
};

}  // namespace tactus::detail
