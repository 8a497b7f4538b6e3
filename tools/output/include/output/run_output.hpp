// What any run did, for a person and as JSON.
#pragma once

#include <vector>

#include "output/format.hpp"

namespace tactus::report {

/// `interrupted` says that it was a signal that stopped the run.
[[nodiscard]] Table summarise(const Report& report, bool interrupted);
[[nodiscard]] Json to_json(const Report& report, bool interrupted);
/// A table for each chain, and one for the statistics if there are any.
[[nodiscard]] std::vector<Table> own_measures(const Report& report);

}  // namespace tactus::report
