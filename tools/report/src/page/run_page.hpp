// The parts of a page that any run has.
#pragma once

#include <optional>
#include <tactus/output_file.hpp>
#include <tactus/report/page.hpp>

#include "output/format.hpp"

namespace tactus::report {

/// Sets the verdict and the figures.
void judge_run(Page& page, const Report& report, bool interrupted);
void add_profile_charts(Page& page, const Report& report);
void add_run_tables(Page& page, const Report& report, bool interrupted);
void add_table(Page& page, const Table& table);
/// `what` is the plural of what was counted. It adds nothing if there were none.
void add_distribution(Page& page, std::string title, std::string meaning,
                      const Histogram& histogram, const std::string& what = "computations");

/// Does nothing without a file.
void write_page(std::optional<OutputFile>& file, const Page& page);

}  // namespace tactus::report
