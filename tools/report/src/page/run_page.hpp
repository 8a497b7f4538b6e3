// The parts of a page that any run has.
#pragma once

#include <tactus/report/page.hpp>

#include "output/format.hpp"

namespace tactus::report {

[[nodiscard]] Page::Section section_of(const Table& table);
void add_table(Page& page, const Table& table);
/// `what` is the plural of what was counted. It adds nothing if there were none.
void add_distribution(Page& page, std::string title, std::string meaning,
                      const Histogram& histogram, const std::string& what = "computations");

}  // namespace tactus::report
