// The dissertation's times are milliseconds and ours are microseconds, so they share only a table.
#include "papers/jitter_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "output/format.hpp"

namespace tactus::cli {
namespace {

std::string generators_name(const JitterSeries& series) {
  return report::counted(series.generators, "generator", "generators");
}

report::Lines window_chart(const std::vector<JitterSeries>& all) {
  report::Lines chart{{"window", report::Axis::Unit::nanoseconds},
                      {"rounds that came as one bag", report::Axis::Unit::share},
                      {}};
  for (const JitterSeries& series : all) {
    auto& points =
        chart.series.emplace_back(report::Lines::Series{generators_name(series), {}}).points;
    for (const auto& [window, share] : series.complete) {
      if (!window.is_infinite()) points.emplace_back(window.count(), share);
    }
    std::ranges::sort(points);
  }
  return chart;
}

/// A stall of the host would squeeze all else into one bin, so the last bin takes the top 2%.
report::Lines jitter_histogram(const std::vector<JitterSeries>& all) {
  constexpr std::int64_t bins = 25;
  std::int64_t width = 1;
  for (const JitterSeries& series : all) {
    if (!series.jitter.empty())
      width =
          std::max(width, (series.jitter[series.jitter.size() * 49 / 50].count() / (bins - 1)) + 1);
  }
  report::Lines chart{{"jitter", report::Axis::Unit::nanoseconds}, {"rounds"}, {}};
  for (const JitterSeries& series : all) {
    auto& points =
        chart.series.emplace_back(report::Lines::Series{generators_name(series), {}}).points;
    for (std::int64_t bin = 0; bin < bins; ++bin) points.emplace_back(bin * width, 0);
    for (const Duration jitter : series.jitter)
      ++points.at(static_cast<std::size_t>(std::min(jitter.count() / width, bins - 1))).second;
  }
  return chart;
}

report::Rows moments_table(const std::vector<JitterSeries>& all) {
  const std::map<unsigned, std::string_view> papers{{2, "17.87, 21.31, 27.58 ms"},
                                                    {5, "26.67, 42.74, 53.92 ms"},
                                                    {10, "38.44, 48.20, 59.52 ms"},
                                                    {15, "52.12, 65.47, 84.23 ms"},
                                                    {20, "54.88, 53.41, 93.11 ms"}};
  report::Rows table{{"generators", "median", "mean", "standard deviation", "root mean square",
                      "the last three in the dissertation"},
                     {}};
  for (const JitterSeries& series : all) {
    const JitterMoments moments{series.jitter};
    const auto theirs = papers.find(series.generators);
    table.rows.push_back({std::to_string(series.generators), report::rounded(moments.median),
                          report::rounded(moments.mean), report::rounded(moments.deviation),
                          report::rounded(moments.root_mean_square),
                          std::string{theirs != papers.end() ? theirs->second : ""}});
  }
  return table;
}

}  // namespace

JitterMoments::JitterMoments(const std::vector<Duration>& sorted) {
  if (sorted.empty()) return;
  const auto count = static_cast<double>(sorted.size());
  double sum = 0;
  double squares = 0;
  for (const Duration value : sorted) {
    const auto ns = static_cast<double>(value.count());
    sum += ns;
    squares += ns * ns;
  }
  const auto of_ns = [](double ns) { return Duration::from_ns(std::llround(ns)); };
  mean = of_ns(sum / count);
  deviation = of_ns(std::sqrt(std::max(0.0, (squares - sum * sum / count) / count)));
  root_mean_square = of_ns(std::sqrt(squares / count));
  median = sorted[sorted.size() / 2];
  greatest = sorted.back();
}

report::Page jitter_figures(const std::vector<JitterSeries>& all) {
  report::Page page;
  page.verdict = "No trial was run to its end";
  if (all.empty()) return page;
  const JitterSeries& most = *std::ranges::max_element(all, {}, &JitterSeries::generators);
  page.verdict = fmt::format("The median jitter of {} is {}", generators_name(most),
                             report::rounded(JitterMoments{most.jitter}.median));
  page.reason = "Jitter is the time from the first message of an instant to its last.";
  page.sections = {
      {"Figure 29: complete bags",
       "In the dissertation the share rises with the window, up to 200 ms, and falls with the "
       "number of generators.",
       window_chart(all)},
      {"Figure 31: the distribution of jitter",
       "With no window. The last point holds all that is beyond it.", jitter_histogram(all)},
      {"Table 3: jitter", "", moments_table(all)}};
  return page;
}

}  // namespace tactus::cli
