// How long samples took from one end of a chain to the other.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tactus/histogram.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {

/// A sample starts with each computation that sends on the chain's first port. It is lost once
/// nothing is left that could bring it to the last. started = met + missed + lost + pending.
/// Times are on the wall clock, real or simulated.
struct ChainReport {
  /// A sample's stay with one model, from when the model before had sent it.
  struct Stage {
    /// Its path.
    std::string model;
    unsigned worker = 0;
    /// What was left of the coupling's delay.
    Duration in_transit;
    /// For a core, a period or another input.
    Duration waiting;
    Duration running;
  };

  std::string name;
  /// The paths of its ports.
  std::string from;
  std::string to;
  Duration deadline = infinity;

  std::uint64_t started = 0;
  std::uint64_t met = 0;
  std::uint64_t missed = 0;
  std::uint64_t lost = 0;
  std::uint64_t pending = 0;
  /// By the path of the last model that had them and did not pass them on.
  std::map<std::string, std::uint64_t> lost_at;

  /// Of the samples that arrived.
  Histogram latency;
  Duration mean_latency;
  /// The first sample with the longest latency: its start, and stages that add up to that latency.
  /// Where it came to a model by two ways, they follow the one that came last.
  Duration worst_start;
  std::vector<Stage> worst;

  /// Of the samples that started after the last restore or `restructure`, and have arrived.
  struct Resumed {
    /// The model time of that.
    Time at;
    std::uint64_t met = 0;
    std::uint64_t missed = 0;
  };
  /// The figures above include the runs before that. Nothing if the chain began with these runs.
  std::optional<Resumed> resumed{};
  /// Why the figures may be wrong or incomplete, if they may. The report then has a warning too.
  std::string doubt{};
};

}  // namespace tactus
