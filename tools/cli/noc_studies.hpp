// tactus noc --sweep and --find-cycle-time
#pragma once

#include <string>
#include <tactus/noc/study.hpp>

#include "exit.hpp"

namespace tactus::cli {

/// `range` may be "auto", and `csv` empty.
[[nodiscard]] Exit run_sweep(const noc::Config& config, noc::Study study, const std::string& range,
                             const std::string& csv, bool as_json);
[[nodiscard]] Exit run_pacing(const noc::Config& config, noc::Study study, bool as_json);

}  // namespace tactus::cli
