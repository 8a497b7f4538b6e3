// A chart is left out if the run has nothing to put on it.
#include "page/run_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/report/timeline.hpp>

#include "output/deadline_output.hpp"
#include "output/run_output.hpp"
#include "page/measures_page.hpp"

namespace tactus::report {
namespace {

constexpr std::size_t bars_shown = 12;

void add_causes(Page& page, const Report& report) {
  Bars chart{{"misses, optional ones included"}, {}, {{"missed", {}}}};
  for (const auto& [cause, misses] : misses_by_cause(report)) {
    chart.labels.push_back(cause);
    chart.series[0].values.push_back(static_cast<double>(misses));
  }
  if (std::ranges::max(chart.series[0].values) > 0)
    page.sections.push_back({"Misses by cause", "", chart});
}

void add_worst_models(Page& page, const Report& report) {
  Bars chart{{"computations"}, {}, {{"missed", {}}, {"discarded", {}}, {"met", {}}}};
  for (const ModelProfile* model : worst_models(report, bars_shown)) {
    ComputationCounts all = model->profile.mandatory;
    all += model->profile.optional;
    chart.labels.push_back(short_name(model->path));
    const std::array counts{all.missed, all.discarded, all.met};
    for (std::size_t i = 0; i < counts.size(); ++i)
      chart.series[i].values.push_back(static_cast<double>(counts[i]));
  }
  if (!chart.labels.empty()) page.sections.push_back({"The models that fared worst", "", chart});
}

void add_shares(Page& page, const Report& report) {
  Bars chart{{"transitions"}, {}, {{"transitions", {}}}};
  for (const WorkerReport& worker : report.workers) {
    chart.labels.push_back(fmt::format("worker {}", chart.labels.size()));
    chart.series[0].values.push_back(static_cast<double>(worker.transitions));
  }
  page.sections.push_back({"How the work was shared", "", chart});
}

void judge_deadlines(Page& page, const Report& report, bool interrupted) {
  const std::string until = fmt::format(
      "{} {}", interrupted ? "before it was interrupted at" : "up to", rounded(report.now));
  page.figures = {{"transitions", grouped(report.transitions)},
                  {"workers", grouped(report.workers.size())}};
  if (report.models.empty() && report.activities.started == 0) {
    page.verdict = fmt::format("The model ran {}", until);
    page.reason = report.deadlines_checked()
                      ? "No state has a deadline."
                      : "Deadlines were not checked, since logical mode has no clock.";
    return;
  }
  const std::uint64_t missed = report.mandatory.missed;
  page.tone = missed + report.activities.overdue == 0 ? Page::Tone::good : Page::Tone::bad;
  page.verdict =
      report.models.empty() ? "No activity was overdue" : "Every mandatory deadline was met";
  if (report.mandatory.met + missed + report.activities.started == 0) {
    page.tone = Page{}.tone;
    page.verdict = "No mandatory computation was run";
  }
  if (report.activities.overdue > 0)
    page.verdict =
        counted(report.activities.overdue, "activity was", "activities were") + " overdue";
  if (missed > 0)
    page.verdict =
        counted(missed, "mandatory deadline was", "mandatory deadlines were") + " missed";
  page.reason = fmt::format("That is in {} mode, {}.", to_string(report.mode), until);
  if (!report.misses.empty())
    page.reason += " The first was " +
                   describe(*std::ranges::min_element(report.misses, {}, &Miss::deadline)) + '.';
  page.figures = {{"mandatory met", grouped(report.mandatory.met)},
                  {"mandatory missed", grouped(missed)},
                  {"optional met", grouped(report.optional.met)},
                  {"optional discarded", grouped(report.optional.discarded)},
                  {"99% started within", rounded(report.lateness.quantile(0.99))}};
  if (report.activities.started == 0) return;
  page.figures.emplace_back("activities done", grouped(report.activities.done));
  page.reason += " Activities run beside the workers, and are not in the charts.";
}

void add_profile_charts(Page& page, const Report& report) {
  Histogram slack;
  for (const WorkerReport& worker : report.workers) slack.merge(worker.profile.slack);
  add_distribution(page, "Lateness", "start minus release", report.lateness);
  add_distribution(page, "Slack", "deadline minus end, or zero for a miss", slack);
  add_causes(page, report);
  add_worst_models(page, report);
  if (report.workers.size() > 1 || page.sections.empty()) add_shares(page, report);
}

void add_run_tables(Page& page, const Report& report, bool interrupted) {
  for (const Table& table : own_measures(report)) add_table(page, table);
  add_table(page, summarise(report, interrupted));
  Rows warnings;
  for (const std::string& warning : report.warnings) warnings.rows.push_back({warning});
  if (!warnings.rows.empty()) page.sections.push_back({"Warnings", "", std::move(warnings)});
}

}  // namespace

void add_distribution(Page& page, std::string title, std::string meaning,
                      const Histogram& histogram, const std::string& what) {
  if (histogram.count() == 0) return;
  Lines::Series curve{what, {}};
  const auto add = [&](double share) {
    curve.points.emplace_back(histogram.quantile(share).count(), share);
  };
  for (int percent = 0; percent < 100; ++percent) add(percent / 100.0);
  for (const double share : {0.999, 0.9999, 1.0}) add(share);
  // On a real clock the worst is often a thousand times the median.
  const Duration least = histogram.min();
  const bool is_wide = least > Duration{} && histogram.max() > 100 * least;
  if (least == histogram.max()) curve.points = {{least.count(), 0}, {least.count(), 1}};
  page.sections.push_back({std::move(title),
                           fmt::format("From {} to {}, with a median of {}.", rounded(least),
                                       rounded(histogram.max()), rounded(histogram.quantile(0.5))),
                           Lines{{std::move(meaning), Axis::Unit::nanoseconds, is_wide},
                                 {"share of " + what, Axis::Unit::share},
                                 {curve}}});
}

void add_run(Page& page, const Report& report, const RunDetails& details) {
  if (page.verdict.empty()) {
    judge_deadlines(page, report, details.was_interrupted);
    judge_chains(page, report);
  }
  add_own_measures(page, report);
  // In a cluster it would have only this rank's jobs.
  if (details.timeline != nullptr && (report.ranks.size() <= 1 || report.mode == Mode::predict))
    details.timeline->add_to(page);
  add_profile_charts(page, report);
  page.sections.insert(page.sections.end(), details.tables.begin(), details.tables.end());
  add_run_tables(page, report, details.was_interrupted);
}

Page page_of(const Report& report) {
  Page page;
  page.subject = summarise(report, false).title;
  add_run(page, report, {.tables = {section_of(summarise_deadlines(report))}});
  return page;
}

Page::Section section_of(const Table& table) {
  return {table.title, "", Rows{{}, cells_of(table)}};
}

void add_table(Page& page, const Table& table) { page.sections.push_back(section_of(table)); }

}  // namespace tactus::report
