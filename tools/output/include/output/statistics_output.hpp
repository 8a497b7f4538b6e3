// What models have recorded, for a person and as JSON.
#pragma once

#include <vector>

#include "output/format.hpp"

namespace tactus::report {

[[nodiscard]] std::string full_name(const StatisticReport& statistic);
[[nodiscard]] Table summarise(const std::vector<StatisticReport>& statistics);
[[nodiscard]] Json to_json(const std::vector<StatisticReport>& statistics);

}  // namespace tactus::report
