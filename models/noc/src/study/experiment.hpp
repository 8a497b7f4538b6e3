// BookSim's experiment, so that the figures mean the same: sample periods of warm-up, then of
// measurement until three in a row change little, then a drain of the measured packets.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "study/testbench.hpp"

namespace tactus::noc {

/// How far an experiment has come. It is true between any two cycles, so a checkpoint can hold it.
struct ExperimentProgress {
  enum class Stage : std::uint8_t { new_one, sampling, draining, over };

  struct Means {
    double accepted_flit_rate = 0;
    double packet_latency = 0;
  };

  static constexpr std::int64_t none = -1;

  Stage stage = Stage::new_one;
  /// Whether the network comes from a checkpoint, and needs no warm-up.
  bool is_warm = false;
  /// Sample periods, and those of the last that agreed.
  int done = 0;
  int steady = 0;
  /// The end of the period, of the slice of the drain or of a workload's stretch that is under way.
  std::int64_t until = none;
  std::vector<Means> previous;  // By class.
  /// Why it found the network overloaded, or nothing.
  std::string overload;

  void checkpoint(Archive& archive) { archive(stage, done, steady, until, previous, overload); }
};

void run_experiment(Testbench& testbench, ExperimentProgress& progress,
                    std::atomic<std::int64_t>& expected_cycles);

}  // namespace tactus::noc
