// Samples of routers' buffers: when they are taken, and the figures that they give.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/archive.hpp>
#include <tactus/noc/simulation.hpp>
#include <tactus/state.hpp>

namespace tactus::noc {

/// The states of a router or a tile whose cycles have deadlines. A sample is a state of its own,
/// which is optional and follows the cycle at once.
struct CycleStates {
  CycleStates(const Config& config, const Setup& setup, Mode mode);

  void checkpoint(Archive& archive) const {
    for (const State* state :
         {&ticking, &waking, &sampling, &terminal_ticking, &terminal_reporting})
      archive.list(*state);
  }

  bool samples;
  bool has_deadlines;
  State ticking;
  State waking;  // For a cycle that an input calls for.
  State sampling;
  /// A terminal's next cycle, and its report to the injector in the same one.
  State terminal_ticking;
  State terminal_reporting;
};

/// Of one router, over the cycles that were sampled.
struct SampleSums {
  std::uint64_t cycles = 0;
  std::uint64_t flits = 0;
  std::uint64_t without_channel = 0;
  std::uint64_t without_credit = 0;
  std::uint64_t without_crossbar = 0;
};

/// The flits are counted in every one of the `cycles`, sampled or not.
[[nodiscard]] RouterLoad load_of(const SampleSums& sums,
                                 std::span<const std::uint64_t> flits_by_port, std::int64_t cycles);

}  // namespace tactus::noc
