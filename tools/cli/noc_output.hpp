// A network's results, for a person or as JSON.
#pragma once

#include <string>
#include <tactus/noc/study.hpp>

#include "output.hpp"

namespace tactus::cli {

/// "8 x 8 mesh, uniform traffic"
[[nodiscard]] std::string title_of(const noc::Config& config, bool plays_trace = false);
[[nodiscard]] Json to_json(const noc::Figures& figures, const noc::Config& config);
[[nodiscard]] Json to_json(const noc::KernelChoice& kernel);
[[nodiscard]] std::string describe(const noc::KernelChoice& kernel);
[[nodiscard]] Findings findings_of(const noc::Result& result, const noc::Config& config,
                                   bool plays_trace);

}  // namespace tactus::cli
