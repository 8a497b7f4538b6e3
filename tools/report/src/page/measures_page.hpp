// The parts of a page for what a model asks to have measured: its chains and its statistics.
#pragma once

#include <tactus/report/page.hpp>

namespace tactus::report {

/// Adds to a verdict on the run's other deadlines.
void judge_chains(Page& page, const Report& report);
/// Their charts.
void add_own_measures(Page& page, const Report& report);

}  // namespace tactus::report
