// BookSim's `stats_out`: a network's statistics as statements of MATLAB.
#pragma once

#include <iosfwd>
#include <tactus/noc/simulation.hpp>

namespace tactus::report {

/// The result must have statistics.
void write_booksim_stats(std::ostream& out, const noc::Result& result, const noc::Config& config);

}  // namespace tactus::report
