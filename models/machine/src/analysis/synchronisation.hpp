// Cho and Kim's first phase: the models' state sequences, and whether they agree with one another.
#pragma once

#include <vector>

#include "analysis/walk.hpp"

namespace tactus::machine {

struct Trajectory {
  enum class Ending : std::uint8_t { repeats, comes_to_rest, loops, too_long, outlasts_time };

  Ending ending = Ending::comes_to_rest;
  /// When the last component began to repeat, came to rest or fell into a loop.
  Time lead_in;
  Duration period;
  /// How many more periods than it needs can be followed within the limit.
  std::int64_t spare_periods = 0;
};

/// Fills in the analysis's loop, waits, mismatches and utilisation. Components are walked one by
/// one, so a common period that is out of reach is known without going there.
[[nodiscard]] Trajectory synchronise(const ModelIndex& models, double load, Analysis& analysis);

/// Fills in the composite sequence, from the stays of all the models through one period.
void compose(const ModelIndex& models, const Walk& walk, Analysis& analysis);

}  // namespace tactus::machine
