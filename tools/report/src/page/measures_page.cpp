// Statistics of one name share a chart, since they are those of the copies of one model.
#include "page/measures_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "output/statistics_output.hpp"
#include "page/run_page.hpp"

namespace tactus::report {
namespace {

constexpr std::ptrdiff_t max_charted_chains = 8;
constexpr std::ptrdiff_t max_chain_figures = 3;
constexpr std::ptrdiff_t max_charted_stages = 40;
constexpr std::size_t max_statistic_charts = 16;
constexpr std::size_t max_statistic_curves = 8;

void add_chain(Page& page, const ChainReport& chain) {
  add_distribution(page, "Chain " + chain.name + ": latency",
                   fmt::format("from {} to {}", short_name(chain.from), short_name(chain.to)),
                   chain.latency, "samples");
  Bars worst{
      {"", Axis::Unit::nanoseconds}, {}, {{"running", {}}, {"waiting", {}}, {"in transit", {}}}};
  for (const ChainReport::Stage& stage : chain.worst | std::views::take(max_charted_stages)) {
    worst.labels.push_back(short_name(stage.model));
    const std::array parts{stage.running, stage.waiting, stage.in_transit};
    for (std::size_t i = 0; i < parts.size(); ++i)
      worst.series[i].values.push_back(static_cast<double>(parts[i].count()));
  }
  if (!chain.worst.empty())
    page.sections.push_back({"Chain " + chain.name + ": where the worst sample spent its time",
                             fmt::format("It started at {}, and took {}.",
                                         rounded(chain.worst_start), rounded(chain.latency.max())),
                             std::move(worst)});
  Bars lost{{"samples"}, {}, {{"lost", {}}}};
  for (const auto& [path, samples] : chain.lost_at | std::views::take(max_charted_stages)) {
    lost.labels.push_back(short_name(path));
    lost.series[0].values.push_back(static_cast<double>(samples));
  }
  if (chain.lost > 0)
    page.sections.push_back(
        {"Chain " + chain.name + ": where samples were lost", "", std::move(lost)});
}

void add_series(Page& page, const std::vector<const StatisticReport*>& alike) {
  const StatisticReport& first = *alike.front();
  Lines chart{{"model time", Axis::Unit::nanoseconds},
              {first.name, first.is_duration ? Axis::Unit::nanoseconds : Axis::Unit::plain},
              {}};
  for (const StatisticReport* statistic : alike | std::views::take(max_statistic_curves)) {
    auto& curve = chart.series.emplace_back(Lines::Series{short_name(statistic->model), {}});
    for (const auto& [from, to, mean] : statistic->series)
      curve.points.emplace_back((from + (to - from) / 2).count(),
                                first.is_duration ? 1e9 * mean : mean);
  }
  std::string note = "Each point is the mean over a stretch of the run.";
  if (alike.size() == 1)
    note += " The mean of the whole is " + quantity(first.mean, first.is_duration) + '.';
  if (alike.size() > max_statistic_curves)
    note +=
        fmt::format(" These are the first {} of {} models.", max_statistic_curves, alike.size());
  page.sections.push_back(
      {alike.size() == 1 ? full_name(first) : first.name, note, std::move(chart)});
}

}  // namespace

void judge_chains(Page& page, const Report& report) {
  const auto worst = std::ranges::max_element(report.chains, {}, &ChainReport::missed);
  if (worst != report.chains.end() && worst->missed > 0) {
    const std::string missed =
        fmt::format("{} the deadline of the chain {}",
                    counted(worst->missed, "sample missed", "samples missed"), worst->name);
    if (page.tone == Page::Tone::bad) {
      page.reason += ' ' + missed + '.';
    } else {
      page.verdict = missed;
      page.reason = fmt::format("That deadline is {}, and the worst took {}, in {} mode.",
                                rounded(worst->deadline), rounded(worst->latency.max()),
                                to_string(report.mode));
      page.tone = Page::Tone::bad;
    }
  }
  std::vector<std::pair<std::string, std::string>> figures;
  for (const ChainReport& chain : report.chains | std::views::take(max_chain_figures)) {
    if (chain.latency.count() > 0) {
      figures.emplace_back(chain.name + ": median latency", rounded(chain.latency.quantile(0.5)));
      figures.emplace_back(chain.name + ": worst", rounded(chain.latency.max()));
    }
    if (chain.lost > 0) figures.emplace_back(chain.name + ": lost", grouped(chain.lost));
  }
  page.figures.insert(page.figures.begin(), figures.begin(), figures.end());
}

void add_own_measures(Page& page, const Report& report) {
  for (const ChainReport& chain : report.chains | std::views::take(max_charted_chains))
    add_chain(page, chain);
  std::vector<std::vector<const StatisticReport*>> charts;
  for (const StatisticReport& statistic : report.statistics) {
    if (statistic.series.empty()) continue;
    const auto chart = std::ranges::find_if(charts, [&statistic](const auto& alike) {
      return alike.front()->name == statistic.name &&
             alike.front()->is_duration == statistic.is_duration;
    });
    if (chart != charts.end()) {
      chart->push_back(&statistic);
    } else if (charts.size() < max_statistic_charts) {
      charts.push_back({&statistic});
    }
  }
  for (const auto& alike : charts) add_series(page, alike);
}

}  // namespace tactus::report
