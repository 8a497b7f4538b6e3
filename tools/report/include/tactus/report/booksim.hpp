// A network's results in the forms that BookSim writes, for the scripts that read those.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <tactus/report/network.hpp>

namespace tactus::report {

/// What BookSim prints before it runs: the text of each file, and each `key=value`. Throws
/// `SetupError` if a file cannot be read.
void write_booksim_config(std::ostream& out, std::span<const std::filesystem::path> files,
                          std::span<const std::string> overrides);

/// What BookSim prints of its run, and then the energy if that was counted. Throws `SetupError` if
/// the run was made without `noc::Setup::statistics`. `total_time` is for BookSim's last line, and
/// by default is the report's time of set-up and of running.
void write_booksim_results(std::ostream& out, const NetworkRun& run,
                           std::optional<Duration> total_time = std::nullopt);

/// The MATLAB file of BookSim's `stats_out`. It needs `noc::Setup::statistics` too.
void write_booksim_stats(std::ostream& out, const NetworkRun& run);

}  // namespace tactus::report
