// Each figure's note says what the paper's own shows.
#include "papers/switch_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "output/format.hpp"

namespace tactus::cli {
namespace {

using report::Axis;
using report::Lines;
using report::Page;

constexpr std::uint64_t papers_first_region = 40;
constexpr std::uint64_t magnified_rates = 50;

using Trials = std::vector<SwitchTrial>;
/// A figure of one run.
using RunFigure = std::function<double(const SwitchScore& timed, const SwitchScore& logical)>;

enum class Across : std::uint8_t { least, mean, greatest };

template <class Figure>
RunFigure of_timed(Figure figure) {
  return [figure](const SwitchScore& timed, const SwitchScore&) {
    if constexpr (std::is_same_v<Figure, Duration SwitchScore::*>) {
      return static_cast<double>((timed.*figure).count());
    } else {
      return static_cast<double>(std::invoke(figure, timed));
    }
  };
}

double loss_ratio(const SwitchScore& score) {
  return static_cast<double>(score.lost()) /
         static_cast<double>(std::max<std::uint64_t>(score.injected, 1));
}

Lines::Series curve_of(std::string name, const Trials& trials, const RunFigure& figure,
                       Across across = Across::mean) {
  Lines::Series curve{std::move(name), {}};
  for (const SwitchTrial& trial : trials) {
    std::vector<double> values(trial.timed.size());
    std::ranges::transform(trial.timed, trial.logical, values.begin(), figure);
    double value =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    if (across == Across::least) value = std::ranges::min(values);
    if (across == Across::greatest) value = std::ranges::max(values);
    curve.points.emplace_back(trial.rate, value);
  }
  return curve;
}

std::vector<Lines::Series> spread_of(const Trials& trials, const RunFigure& figure) {
  return {curve_of("mean of the runs", trials, figure),
          curve_of("least", trials, figure, Across::least),
          curve_of("greatest", trials, figure, Across::greatest)};
}

/// All of them, if none is so low.
Trials up_to_rate(Trials trials, std::uint64_t rate) {
  if (trials.front().rate <= rate)
    std::erase_if(trials, [rate](const SwitchTrial& trial) { return trial.rate > rate; });
  return trials;
}

void add_rate_chart(Page& page, std::string title, std::string note, Axis y,
                    std::vector<Lines::Series> series) {
  const auto& points = series.front().points;
  const bool is_wide = points.back().first > 50 * points.front().first;
  page.sections.push_back({std::move(title), std::move(note),
                           Lines{{"flits injected a second", Axis::Unit::plain, is_wide},
                                 std::move(y),
                                 std::move(series)}});
}

void add_loss_charts(Page& page, const Trials& trials) {
  const auto both = [](const Trials& shown) {
    return std::vector{
        curve_of("on the clock", shown, of_timed(loss_ratio)),
        curve_of("logical", shown, [](const SwitchScore&, const SwitchScore& logical) {
          return loss_ratio(logical);
        })};
  };
  const Axis ratio{"flits lost", Axis::Unit::share};
  add_rate_chart(page, "Figure 6: loss ratio",
                 "In the paper the two curves are nearly the same, and rise towards 99%.", ratio,
                 both(trials));
  add_rate_chart(page, "Figure 6, magnified", "The lowest rates.", ratio,
                 both(up_to_rate(trials, magnified_rates)));
}

void add_region_charts(Page& page, const Trials& trials) {
  const Trials low = up_to_rate(trials, papers_first_region);
  add_rate_chart(page, "Figure 7a: latency",
                 "In the paper it grows ever faster from 5 to 40 flits a second, with no loss.",
                 {"latency", Axis::Unit::nanoseconds},
                 {curve_of("mean", low, of_timed(&SwitchScore::mean_latency)),
                  curve_of("least", low, of_timed(&SwitchScore::least_latency)),
                  curve_of("greatest", low, of_timed(&SwitchScore::greatest_latency))});
  add_rate_chart(
      page, "Figure 7b: deadlines missed",
      "In the paper they rise steeply above 1,000 flits a second, and level off at 1,500.",
      {"actions terminated"}, spread_of(trials, of_timed(&SwitchScore::terminated)));
  add_rate_chart(page, "Figure 7c: lost over injected",
                 "In the paper it is 99% above 1,000 flits a second.",
                 {"flits lost", Axis::Unit::share}, spread_of(trials, of_timed(loss_ratio)));
  add_rate_chart(page, "Figure 7d: flits injected and lost",
                 "In the paper the two lines overlap above 1,000 flits a second.", {"flits"},
                 {curve_of("injected", trials, of_timed(&SwitchScore::injected)),
                  curve_of("lost", trials, of_timed(&SwitchScore::lost))});
  add_rate_chart(page, "Figure 7e: flits injected, from run to run",
                 "In the paper five runs at 1,500 flits a second inject from 5,000 to 15,000.",
                 {"flits"}, spread_of(trials, of_timed(&SwitchScore::injected)));
  add_rate_chart(page, "Figure 7f: losses beyond the logical run's",
                 "In the paper they are few in the second region.", {"flits"},
                 spread_of(trials, [](const SwitchScore& timed, const SwitchScore& logical) {
                   return static_cast<double>(timed.lost()) - static_cast<double>(logical.lost());
                 }));
}

report::Rows rate_table(const Trials& trials) {
  using report::grouped;
  using report::rounded;
  report::Rows table{{"flits a second", "region", "injected", "lost", "lost in logical time",
                      "terminated", "least latency", "mean", "greatest"},
                     {}};
  for (const SwitchTrial& trial : trials) {
    const SwitchScore mean = mean_score(trial.timed);
    table.rows.push_back(
        {grouped(trial.rate), std::string{name_of(trial.region())}, grouped(mean.injected),
         grouped(mean.lost()), grouped(mean_score(trial.logical).lost()), grouped(mean.terminated),
         rounded(mean.least_latency), rounded(mean.mean_latency), rounded(mean.greatest_latency)});
  }
  return table;
}

}  // namespace

SwitchScore mean_score(const SwitchRuns& runs) {
  SwitchScore mean;
  for (const auto count :
       {&SwitchScore::injected, &SwitchScore::delivered, &SwitchScore::dropped,
        &SwitchScore::abandoned, &SwitchScore::actions, &SwitchScore::terminated}) {
    for (const SwitchScore& run : runs) mean.*count += run.*count;
    mean.*count = (mean.*count + runs.size() / 2) / runs.size();
  }
  for (const auto latency :
       {&SwitchScore::least_latency, &SwitchScore::mean_latency, &SwitchScore::greatest_latency}) {
    std::size_t counted = 0;
    for (const SwitchScore& run : runs) {
      mean.*latency += run.*latency;
      if (run.delivered > 0) ++counted;
    }
    mean.*latency = mean.*latency / std::max<std::size_t>(counted, 1);
  }
  return mean;
}

examples::Region SwitchTrial::region() const {
  if (timed == logical) return examples::Region::exact;
  return std::max(examples::Region::within_a_margin,
                  region_of(mean_score(timed), mean_score(logical)));
}

Page switch_figures(Trials trials) {
  Page page;
  page.verdict = "No rate was run to its end";
  if (trials.empty()) return page;
  std::ranges::stable_sort(trials, {}, &SwitchTrial::rate);
  const auto unreliable =
      std::ranges::find(trials, examples::Region::unreliable, &SwitchTrial::region);
  page.tone = unreliable == trials.end() ? Page::Tone::good : Page::Tone::neutral;
  page.verdict = unreliable == trials.end()
                     ? "The results are reliable at every rate"
                     : fmt::format("The results are first unreliable at {} flits a second",
                                   report::grouped(unreliable->rate));
  page.reason =
      "The paper's simulator was exact up to 40 flits a second, and unreliable above 1,000.";
  add_loss_charts(page, trials);
  add_region_charts(page, trials);
  page.sections.push_back({"Each rate", "Means of the runs.", rate_table(trials)});
  return page;
}

}  // namespace tactus::cli
