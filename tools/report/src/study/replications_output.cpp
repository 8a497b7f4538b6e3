// A chart shows the mean settling as runs are added, which tells whether more would help.
#include <fmt/format.h>

#include <cmath>
#include <ranges>
#include <tactus/report/replications.hpp>

#include "output/csv_file.hpp"
#include "page/run_page.hpp"

namespace tactus::report {
namespace {

constexpr std::ptrdiff_t estimates_shown = 24;
constexpr std::ptrdiff_t estimates_in_front = 4;
constexpr std::size_t max_charted_runs = 1000;

std::string interval_of(const Estimate& estimate) {
  std::string mean = quantity(estimate.mean, estimate.is_duration);
  if (estimate.runs < 2) return mean;
  return mean + " +- " +
         (estimate.is_duration ? quantity(estimate.half_width, true)
                               : fmt::format("{:.3g}", estimate.half_width));
}

Table tabulate(const Replications& replications) {
  Table table{
      fmt::format("Means of {} in {} mode, with {:g}% confidence intervals{}",
                  counted(replications.seeds.size(), "run", "runs"), to_string(replications.mode),
                  100 * replications.confidence, replications.was_stopped ? " (interrupted)" : ""),
      {}};
  for (const Estimate& estimate : replications.estimates | std::views::take(estimates_shown)) {
    const bool has_gaps = estimate.runs < replications.seeds.size();
    table.rows.emplace_back(
        estimate.name, interval_of(estimate) +
                           (has_gaps ? ", from " + counted(estimate.runs, "run", "runs") : ""));
  }
  if (const auto more = std::ssize(replications.estimates) - estimates_shown; more > 0)
    table.rows.emplace_back("...", fmt::format("{} more are in --json", more));
  if (table.rows.empty() && !replications.seeds.empty())
    table.rows.emplace_back("nothing", "the model records no statistic");
  return table;
}

Json replications_json(const Replications& replications) {
  Json estimates = Json::array();
  for (const Estimate& estimate : replications.estimates) {
    estimates.push_back({{"name", estimate.name},
                         {"unit", estimate.is_duration ? Json("s") : Json()},
                         {"runs", estimate.runs},
                         {"mean", estimate.mean},
                         {"half_width", estimate.half_width},
                         {"values", estimate.values}});
  }
  return {{"format", json_format},
          {"mode", to_string(replications.mode)},
          {"stop_reason", replications.was_stopped ? "interrupted" : "until"},
          {"replications",
           {{"seeds", replications.seeds},
            {"confidence", replications.confidence},
            {"estimates", estimates}}}};
}

void add_runs(Page& page, const Estimate& estimate) {
  const double scale = estimate.is_duration ? 1e9 : 1;
  Lines chart{{"run"},
              {"", estimate.is_duration ? Axis::Unit::nanoseconds : Axis::Unit::plain},
              {{"each run", {}}, {"mean so far", {}}}};
  const std::size_t stride = (estimate.values.size() / max_charted_runs) + 1;
  double sum = 0;
  double known = 0;
  for (std::size_t run = 0; run < estimate.values.size(); ++run) {
    const double value = scale * estimate.values[run];
    if (std::isnan(value)) continue;
    sum += value;
    ++known;
    if (run % stride != 0) continue;
    chart.series[0].points.emplace_back(run + 1, value);
    chart.series[1].points.emplace_back(run + 1, sum / known);
  }
  if (known > 0) page.sections.push_back({estimate.name, interval_of(estimate), std::move(chart)});
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Replications& replications) {
  print(out, tabulate(replications));
  return out;
}

void write_json(std::ostream& out, const Replications& replications) {
  print(out, replications_json(replications));
}

void write_csv(std::ostream& out, const Replications& replications) {
  Json json = replications_json(replications);
  const Json estimates = std::move(json["replications"]["estimates"]);
  json["replications"].erase("estimates");
  FigureRows rows{out};
  rows.add("run", "", json);
  for (const Json& estimate : estimates)
    rows.add("estimate", estimate["name"].get<std::string>(), estimate);
}

Page page_of(const Replications& replications) {
  const Table table = tabulate(replications);
  Page page{
      "Replications", Page::Tone::neutral, table.title, "Each run has a seed of its own.", {}, {}};
  for (const Estimate& estimate : replications.estimates | std::views::take(estimates_in_front))
    page.figures.emplace_back(estimate.name, interval_of(estimate));
  for (const Estimate& estimate : replications.estimates | std::views::take(estimates_shown))
    add_runs(page, estimate);
  add_table(page, {"Estimates", table.rows});
  return page;
}

}  // namespace tactus::report
