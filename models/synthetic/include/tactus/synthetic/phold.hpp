// PHOLD, the standard benchmark of parallel simulation with events at scattered times.
#pragma once

#include <chrono>
#include <cstdint>
#include <tactus/coupled.hpp>
#include <vector>

namespace tactus::synthetic {

/// A fixed population of events. A model holds each that it gets for an exponential time, and then
/// sends it to one of its peers, who are drawn at random from all the models.
class Phold final : public Coupled {
 public:
  struct Shape {
    int models = 10'000;
    /// At the start, in each model.
    int events = 1;
    int peers = 8;
    Duration mean_hold = std::chrono::microseconds{10};
    /// The delay of every coupling.
    Duration lookahead = std::chrono::microseconds{1};
    /// For the choice of peers.
    std::uint64_t seed = 0;
  };

  struct Counts {
    /// Events received.
    std::uint64_t hops = 0;
    /// Events that models are holding. The rest of the population is on its way.
    std::uint64_t held = 0;
    /// A digest of who received an event when, to compare runs by.
    std::uint64_t checksum = 0;

    friend bool operator==(const Counts&, const Counts&) = default;
  };

  /// Throws `SetupError` for a count below 1, or above ten million events or couplings.
  explicit Phold(const Shape& shape);

  [[nodiscard]] Counts counts() const;

 private:
  class Process;

  std::vector<const Process*> processes_;
};

}  // namespace tactus::synthetic
