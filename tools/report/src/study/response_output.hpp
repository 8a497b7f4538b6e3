// The response times behind a schedule's decisions, for a person, as JSON and on a page.
#pragma once

#include <tactus/machine/analysis.hpp>
#include <tactus/report/page.hpp>

#include "output/format.hpp"

namespace tactus::report {

void add_response_tests(Table& table, const machine::Analysis& analysis);
void add_response_tests(Page& page, const machine::Analysis& analysis);
[[nodiscard]] Json response_tests_json(const machine::Analysis& analysis);

}  // namespace tactus::report
