// A network's results, for a person or as JSON.
#pragma once

#include <string>
#include <tactus/report/network.hpp>

#include "output/findings.hpp"

namespace tactus::report {

/// "8 x 8 mesh, uniform traffic"
[[nodiscard]] std::string title_of(const noc::Config& config, const noc::Setup& setup = {});
[[nodiscard]] Json to_json(const noc::Figures& figures, const noc::Config& config);
[[nodiscard]] Json to_json(const noc::KernelChoice& kernel);
[[nodiscard]] std::string describe(const noc::KernelChoice& kernel);
[[nodiscard]] Findings findings_of(const noc::Result& result, const noc::Config& config,
                                   const noc::Setup& setup);
[[nodiscard]] Table energy_table(const noc::Energy& energy);
/// Their numbers.
[[nodiscard]] std::vector<std::size_t> measured_classes(const noc::Run& run,
                                                        const noc::Config& config);
/// Throws `SetupError` unless each run has BookSim's statistics.
void require_statistics(const noc::Result& result);

}  // namespace tactus::report
