// An analysis for a person, as JSON and as a page.
#pragma once

#include <tactus/machine/analysis.hpp>

#include "output.hpp"
#include "report/page.hpp"

namespace tactus::cli {

[[nodiscard]] Table summarise(const machine::Analysis& analysis);
[[nodiscard]] Json to_json(const machine::Analysis& analysis);
[[nodiscard]] report::Page page_of(const machine::Analysis& analysis);

}  // namespace tactus::cli
