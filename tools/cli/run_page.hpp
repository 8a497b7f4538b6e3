// The parts of a page that any run has.
#pragma once

#include <optional>
#include <tactus/output_file.hpp>

#include "output.hpp"
#include "report/page.hpp"

namespace tactus::cli {

/// Sets the verdict and the figures.
void judge_run(report::Page& page, const Report& report);
void add_profile_charts(report::Page& page, const Report& report);
void add_table(report::Page& page, const Table& table);

/// Does nothing without a file.
void write_page(std::optional<OutputFile>& file, const report::Page& page);

}  // namespace tactus::cli
