// A recording and a trace are saved even if the run fails, since that is the run that needs them.
#include "runner.hpp"

#include <optional>
#include <tactus/error.hpp>

#include "run_page.hpp"
#include "supervisor.hpp"

namespace tactus::cli {

Runner::Runner(RunFiles files)
    : files_{std::move(files)},
      recording_{open_if_named(files_.record)},
      page_{open_if_named(files_.report)},
      trace_{open_if_named(files_.trace)},
      graph_{open_if_named(files_.graph)} {}

void Runner::attach(Runtime& runtime, Mode mode) {
  if (page_ && mode != Mode::logical)
    runtime.observe_jobs([this](const JobRecord& job) { timeline_.add(job); });
  if (trace_) runtime.trace(files_.traced);
  if (!graph_) return;
  write_graph(graph_->stream(), runtime.structure());
  graph_->finish();
}

void Runner::attend(const Runtime& runtime, const std::function<void()>& run) {
  try {
    run();
  } catch (const RunError&) {
    detach(runtime);
    throw;
  }
  detach(runtime);
}

void Runner::detach(const Runtime& runtime) {
  if (recording_) {
    runtime.recording().write(recording_->stream());
    recording_->finish();
  }
  if (!trace_) return;
  const Time full_at = runtime.write_trace(trace_->stream());
  trace_->finish();
  if (!full_at.is_infinite())
    warn("the trace was full at " + to_string(full_at) + "; see --trace-jobs and --trace-from");
}

Exit Runner::conclude(const Findings& findings, const Report& report, bool as_json,
                      report::Page page) {
  // Files go first, since the terminal may have gone.
  draw(findings, report, std::move(page));
  return print_run(findings, report, as_json);
}

void Runner::draw(const Findings& findings, const Report& report, report::Page page) {
  if (!page_) return;
  if (page.subject.empty()) page.subject = findings.table.title;
  if (page.verdict.empty()) judge_run(page, report);
  // In a cluster it would have only this rank's jobs.
  if (report.ranks.size() <= 1) timeline_.add_to(page);
  add_profile_charts(page, report);
  add_table(page, findings.table);
  add_table(page, summarise(report));
  write_page(page_, page);
}

Report Runner::run(Coupled& model, const Options& options, Time until,
                   const std::function<void(Runtime&)>& prepare) {
  const Duration build_time = this_moment() - began_;
  Runtime runtime{model, options};
  if (!files_.replay.empty()) runtime.replay(Recording::load(files_.replay));
  if (recording_) runtime.record();
  if (prepare) prepare(runtime);
  attach(runtime, files_.replay.empty() ? options.mode : Mode::logical);

  const auto progress = [&]() -> std::optional<double> {
    if (until.is_infinite() || until == Time{}) return std::nullopt;
    return runtime.progress().seconds() / until.seconds();
  };
  const Supervisor supervisor{[&runtime] { runtime.stop(); }, progress};
  Report report;
  attend(runtime, [&] { report = runtime.run_until(until); });
  report.setup_time += build_time;
  return report;
}

}  // namespace tactus::cli
