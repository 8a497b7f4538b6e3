// A network's results in the lines that BookSim prints, for the scripts that read those.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <tactus/noc/simulation.hpp>

namespace tactus::report {

/// What BookSim prints before it runs.
void echo_as_booksim(std::span<const std::filesystem::path> files,
                     std::span<const std::string> overrides);

/// The result must have statistics.
void print_as_booksim(const noc::Result& result, const noc::Config& config, Duration took);

}  // namespace tactus::report
