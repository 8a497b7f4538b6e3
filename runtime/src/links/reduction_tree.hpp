// Combines a value from every worker in each round, with no cache line that more than four write.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

#include "events/tag.hpp"
#include "host/doorbell.hpp"

namespace tactus::detail {

/// How far some workers have come, with what they have sent.
struct LowerBounds {
  /// None has an event before this.
  Time next = infinity;
  /// No more of their messages will arrive for a step before this.
  Tag horizon = never;

  void lower_to(const LowerBounds& other) {
    next = std::min(next, other.next);
    horizon = std::min(horizon, other.horizon);
  }
};

/// The last worker to reach a node carries the node's least up to the next. Nobody waits inside.
class ReductionTree {
 public:
  static constexpr std::uint32_t fan_in = 4;

  explicit ReductionTree(std::uint32_t workers);

  /// Once in each round, and only with the result of the round before. All that the worker has done
  /// comes before the result. Returns whether that completed the round.
  bool contribute(std::uint32_t worker, LowerBounds bounds);
  /// Rounds count from zero. Nothing until all have contributed.
  [[nodiscard]] std::optional<LowerBounds> result(std::uint64_t round);

  /// Between runs: forgets a round that a stop has left open, and counts from zero again.
  void reset();

 private:
  struct alignas(cache_line) Node {
    std::atomic<std::uint32_t> arrived{0};
    std::uint32_t children = 0;
    std::array<LowerBounds, fan_in> parts;
  };

  std::uint32_t workers_;
  std::vector<Node> nodes_;  // Level by level, from the workers' to the root.
  alignas(cache_line) std::atomic<std::uint64_t> rounds_{0};
  LowerBounds result_;
};

}  // namespace tactus::detail
