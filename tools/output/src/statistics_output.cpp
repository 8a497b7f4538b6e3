// JSON has no NaN, and writes null for a statistic that has nothing to average.
#include "output/statistics_output.hpp"

#include <fmt/format.h>

#include <cmath>
#include <ranges>

namespace tactus::report {
namespace {

constexpr std::ptrdiff_t statistics_shown = 24;

std::string describe_statistic(const StatisticReport& statistic) {
  if (std::isnan(statistic.mean)) return "nothing was recorded";
  const auto shown = [&statistic](double value) { return quantity(value, statistic.is_duration); };
  return fmt::format(
      "mean {} over {}; deviation {}, from {} to {}", shown(statistic.mean),
      statistic.is_time_weighted ? "time" : counted(statistic.count, "value", "values"),
      shown(statistic.standard_deviation), shown(statistic.min), shown(statistic.max));
}

}  // namespace

std::string full_name(const StatisticReport& statistic) {
  return short_name(statistic.model) + '.' + statistic.name;
}

Table summarise(const std::vector<StatisticReport>& statistics) {
  Table table{"Statistics", {}};
  for (const StatisticReport& statistic : statistics | std::views::take(statistics_shown))
    table.rows.emplace_back(full_name(statistic), describe_statistic(statistic));
  if (std::ssize(statistics) > statistics_shown)
    table.rows.emplace_back(
        "...", fmt::format("{} more are in --json", std::ssize(statistics) - statistics_shown));
  return table;
}

Json to_json(const std::vector<StatisticReport>& statistics) {
  Json list = Json::array();
  for (const StatisticReport& statistic : statistics) {
    Json series = Json::array();
    for (const auto& [from, to, mean] : statistic.series)
      series.push_back({{"from_ns", from.count()}, {"to_ns", to.count()}, {"mean", mean}});
    list.push_back({{"name", full_name(statistic)},
                    {"time_weighted", statistic.is_time_weighted},
                    {"unit", statistic.is_duration ? Json("s") : Json()},
                    {"count", statistic.count},
                    {"mean", statistic.mean},
                    {"standard_deviation", statistic.standard_deviation},
                    {"min", statistic.min},
                    {"max", statistic.max},
                    {"series", series}});
  }
  return list;
}

}  // namespace tactus::report
