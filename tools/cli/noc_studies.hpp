// tactus noc --sweep and --find-cycle-time
#pragma once

#include <string>
#include <tactus/noc/study.hpp>

#include "command.hpp"
#include "command/exit.hpp"

namespace tactus::cli {

/// An empty name asks for nothing.
struct SweepFiles {
  std::string csv;
  std::string report;
};

/// `range` may be "auto".
[[nodiscard]] Exit run_sweep(const noc::Config& config, noc::Study study, const std::string& range,
                             const SweepFiles& files, bool as_json);
[[nodiscard]] Exit run_pacing(const noc::Config& config, noc::Study study, bool as_json);

}  // namespace tactus::cli
