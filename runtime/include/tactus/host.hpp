// What this machine offers a run.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tactus/histogram.hpp>
#include <tactus/time.hpp>
#include <vector>

namespace tactus {

/// One of the processor's.
struct Cache {
  unsigned level = 0;
  std::uint64_t bytes = 0;
  /// How many CPUs share it.
  unsigned cpus = 0;
};

/// The processor, and this process's share of it.
struct Host {
  std::string processor;
  /// The CPUs that this process may use: one of each core, and then their SMT siblings.
  std::vector<unsigned> cpus;
  unsigned cores = 0;
  /// How many CPUs' worth of time the process's control group allows, if it sets a limit.
  std::optional<double> quota;
  /// The data caches of the first usable CPU, where the kernel tells of them.
  std::vector<Cache> caches;

  /// How many workers can each have a whole core, within the quota. At least one.
  [[nodiscard]] unsigned usable_cores() const;
};

/// The delays that a real-time run meets on this machine.
struct HostLatency {
  /// How far a worker's sleep overshoots.
  Histogram wake_up;
  /// One message from worker to worker. Empty if there is only one CPU.
  Histogram core_to_core;
  /// A confluent window that covers the 99th percentile of both, twice over.
  Duration suggested_window;
};

/// Asks the kernel, and runs nothing.
[[nodiscard]] Host describe_host();

/// Runs two small models to find out, which takes about half a second.
[[nodiscard]] HostLatency measure_host();

}  // namespace tactus
