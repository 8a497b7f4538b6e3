// BookSim's experiment, so that the figures mean the same: sample periods of warm-up, then of
// measurement until three in a row change little, then a drain of the measured packets.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "study/testbench.hpp"

namespace tactus::noc {

/// Raises `expected_cycles` as it learns how long it will take. Returns why the network counts as
/// overloaded, or nothing.
[[nodiscard]] std::string run_experiment(Testbench& testbench,
                                         std::atomic<std::int64_t>& expected_cycles);

}  // namespace tactus::noc
