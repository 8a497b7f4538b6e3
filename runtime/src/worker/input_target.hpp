// Where the inputs that come from outside the model go.
#pragma once

#include <cstdint>
#include <tactus/detail/envelope.hpp>
#include <tactus/time.hpp>
#include <vector>

#include "io/inlet_queue.hpp"
#include "plan/hierarchy.hpp"

namespace tactus::detail {

struct InputTarget {
  std::uint32_t worker;
  Address address;
  Duration delay;
};

struct InletRoute {
  InletQueue* queue;
  /// On the real clock, the worker of the first takes from the queue.
  std::vector<InputTarget> targets;
  /// Whether its inputs come from other ranks, which have counted them.
  bool is_forwarded = false;

  [[nodiscard]] std::uint32_t home() const { return targets.empty() ? 0 : targets.front().worker; }
};

/// How many arrivals are taken from a queue at once.
inline constexpr std::size_t arrival_batch = 64;

}  // namespace tactus::detail
