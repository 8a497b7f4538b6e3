// Runs a model for a command: under supervision, and with the recording and pictures that were
// asked for.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <tactus/output_file.hpp>
#include <tactus/report/timeline.hpp>
#include <tactus/runtime.hpp>

#include "command/logs.hpp"
#include "command/print_run.hpp"
#include "output/csv_file.hpp"

namespace tactus::report {

using Moment = std::chrono::steady_clock::time_point;

inline Moment this_moment() { return std::chrono::steady_clock::now(); }

/// What is read and written beside a run. An empty name asks for nothing.
struct RunFiles {
  std::string record;
  std::string replay;
  std::string report;
  std::string trace;
  std::string graph;
  std::string timeline;
  std::string log;
  TraceOptions traced;
  std::string save;
  std::string restore;
  /// Without --seed, a restored run keeps the checkpoint's.
  bool has_seed = false;
};

inline std::optional<OutputFile> open_if_named(const std::string& name) {
  return name.empty() ? std::nullopt : std::optional<OutputFile>{name};
}

/// Does nothing without a file.
inline void write_page(std::optional<OutputFile>& file, const Page& page) {
  if (!file) return;
  page.write(file->stream());
  file->finish();
}

/// The time since it was made is counted as set-up.
class Runner {
 public:
  /// Throws `SetupError` if a file cannot be written.
  explicit Runner(RunFiles files = {});

  /// Whether it has a recording to replay, with an atomic model of that path in it.
  [[nodiscard]] bool replays(std::string_view model) const;

  using Stage = std::function<void(Runtime&)>;

  /// `prepare` adds scripts and observers to a model that is in its restored state. `build` comes
  /// before the restoring, and is for a model that needs its runtime to be built.
  Report run(Coupled& model, const Options& options, Time until, const Stage& prepare = {},
             const Stage& build = {});

  [[nodiscard]] const std::optional<Checkpoint>& restored() const { return restored_; }
  /// A command adds its own before the run.
  [[nodiscard]] Logs& logs() { return logs_; }
  /// Says that the page of --report has charts over time even in logical mode.
  void expect_charts_over_time() { has_charts_over_time_ = true; }
  /// To the file of --save, as often as it is called.
  void save(const Checkpoint& checkpoint);

  /// For a model that runs itself: before its run, and around it.
  void attach(Runtime& runtime, Mode mode);
  void attend(const Runtime& runtime, const std::function<void()>& run);

  /// Prints the findings and writes the page, while the model is still there. The page gets a
  /// verdict on deadlines unless it has one of its own.
  [[nodiscard]] Exit conclude(const Findings& findings, const Report& report, bool as_json,
                              Page page = {});

  /// Writes the page of --report, if that was asked for.
  void draw(const std::function<Page(const Timeline&)>& make_page);

 private:
  void resume_files(Time checkpoint_time);
  void detach(const Runtime& runtime);
  [[nodiscard]] bool interrupted(const Report& report) const {
    return was_interrupted(report) && !stopped_itself_;
  }

  Moment began_ = this_moment();
  RunFiles files_;
  std::optional<Recording> replayed_;
  std::optional<Checkpoint> restored_;
  std::optional<OutputFile> saved_;
  std::optional<OutputFile> recording_;
  std::optional<OutputFile> page_;
  std::optional<OutputFile> trace_;
  std::optional<OutputFile> graph_;
  std::optional<OutputFile> log_;
  std::optional<CsvFile> jobs_;
  Logs logs_;
  Timeline timeline_;
  bool has_charts_over_time_ = false;
  /// Whether it was the model, and no signal, that stopped the run.
  bool stopped_itself_ = false;
};

}  // namespace tactus::report
