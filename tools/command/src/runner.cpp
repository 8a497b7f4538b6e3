// A recording, a trace and a log are saved even if the run fails, since that is the run that needs
// them.
#include "command/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <tactus/error.hpp>
#include <tactus/report/output.hpp>

#include "command/supervisor.hpp"

namespace tactus::report {

namespace {

constexpr std::string_view log_format = "tactus-log 1";
constexpr auto timeline_columns =
    std::to_array<std::string_view>({"model", "state", "kind", "worker", "release_ns", "start_ns",
                                     "end_ns", "deadline_ns", "outcome"});

void write_job(CsvFile& file, const JobRecord& job) {
  const auto ns = [](Duration time) {
    return time.is_infinite() ? std::string{} : std::to_string(time.count());
  };
  const std::string_view kind = job.is_input ? "input" : "output";
  file.write({short_name(job.model->path()), job.state, job.is_slice ? "slice" : kind,
              std::to_string(job.worker), ns(job.release), ns(job.start), ns(job.end),
              ns(job.deadline), to_string(job.outcome)});
}

}  // namespace

Runner::Runner(RunFiles files)
    : files_{std::move(files)},
      replayed_{files_.replay.empty() ? std::nullopt
                                      : std::optional{Recording::load(files_.replay)}},
      restored_{files_.restore.empty() ? std::nullopt
                                       : std::optional{Checkpoint::load(files_.restore)}},
      saved_{open_if_named(files_.save)},
      recording_{open_if_named(files_.record)},
      page_{open_if_named(files_.report)},
      trace_{open_if_named(files_.trace)},
      graph_{open_if_named(files_.graph)},
      log_{open_if_named(files_.log)} {
  if (log_) logs_.add("--log", files_.log, *log_);
  if (files_.timeline.empty()) return;
  logs_.add("--timeline", files_.timeline, jobs_.emplace(files_.timeline, timeline_columns).file());
}

bool Runner::replays(std::string_view model) const {
  return replayed_ && std::ranges::count(replayed_->models(), model) > 0;
}

void Runner::save(const Checkpoint& checkpoint) {
  OutputFile file = saved_ ? std::move(*saved_) : OutputFile{files_.save};
  saved_.reset();
  checkpoint.write(file.stream());
  file.finish();
}

void Runner::attach(Runtime& runtime, Mode mode) {
  if (page_ && mode != Mode::logical) {
    runtime.observe_jobs([this](const JobRecord& job) { timeline_.add(job); });
    expect_charts_over_time();
  }
  if (jobs_) runtime.observe_jobs([&file = *jobs_](const JobRecord& job) { write_job(file, job); });
  if (log_) {
    log_->stream() << log_format << '\n';
    runtime.observe_transitions([&file = *log_](const TransitionRecord& transition) {
      file.stream() << transition << '\n';
      file.check();
    });
  }
  if (trace_) runtime.trace(files_.traced);
  if (restored_) resume_files(restored_->time());
  if (!graph_) return;
  write_graph(graph_->stream(), runtime.structure());
  graph_->finish();
}

void Runner::resume_files(Time checkpoint_time) {
  logs_.resume(checkpoint_time);
  if (recording_ && !recording_->is_direct())
    warn_if_replaced(files_.record, checkpoint_time, "a recording cannot be continued");
  if (trace_ && !trace_->is_direct())
    warn_if_replaced(files_.trace, checkpoint_time, "a trace cannot be continued");
  if (page_ && !page_->is_direct() && has_charts_over_time_)
    warn_if_replaced(files_.report, checkpoint_time, "its charts over time cannot be continued");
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
  if (log_) log_->finish();
  if (!trace_) return;
  const Time full_at = runtime.write_trace(trace_->stream());
  trace_->finish();
  if (!full_at.is_infinite())
    warn("the trace was full at " + to_string(full_at) + "; see --trace-jobs and --trace-from");
}

Exit Runner::conclude(const Findings& findings, const Report& report, bool as_json, Page page) {
  // Files go first, since the terminal may have gone.
  draw([&](const Timeline& timeline) {
    const Table& table = findings.table;
    if (page.subject.empty()) page.subject = table.title;
    add_run(page, report,
            {&timeline, {{table.title, "", Rows{{}, cells_of(table)}}}, interrupted(report)});
    return std::move(page);
  });
  return print_run(findings, report, as_json, interrupted(report));
}

void Runner::draw(const std::function<Page(const Timeline&)>& make_page) {
  if (page_) write_page(page_, make_page(timeline_));
}

Report Runner::run(Coupled& model, const Options& options, Time until, const Stage& prepare,
                   const Stage& build) {
  const Duration before = this_moment() - began_;
  Runtime runtime{model, options};
  const Moment made = this_moment();
  if (saved_) runtime.allow_checkpoints();
  if (replayed_) runtime.replay(*replayed_);
  if (recording_) runtime.record();
  if (build) build(runtime);
  const auto of_logs = [this](Archive& archive) { logs_.checkpoint(archive); };
  if (restored_) {
    if (until < restored_->time())
      throw SetupError{fmt::format("--until counts from zero, and {} is already at {}",
                                   files_.restore, to_string(restored_->time()))};
    runtime.restore(*restored_, files_.has_seed ? std::optional{options.seed} : std::nullopt);
    restored_->read_attachment(of_logs);
  }
  if (prepare) prepare(runtime);
  const Duration build_time = before + (this_moment() - made);
  attach(runtime, files_.replay.empty() ? options.mode : Mode::logical);

  const auto progress = [&]() -> std::optional<double> {
    if (until.is_infinite() || until == Time{}) return std::nullopt;
    return runtime.progress().seconds() / until.seconds();
  };
  std::atomic<bool> is_signalled{false};
  const Supervisor supervisor{[&] {
                                is_signalled = true;
                                runtime.stop();
                              },
                              progress};
  Report report;
  attend(runtime, [&] {
    report = runtime.run_until(until);
    if (saved_) save(runtime.checkpoint(of_logs));
  });
  report.setup_time += build_time;
  // In a cluster, the signal may have come to another rank.
  stopped_itself_ = !is_signalled && options.cluster == nullptr;
  if (jobs_) jobs_->finish(interrupted(report));
  return report;
}

}  // namespace tactus::report
