// Makes a study of many runs for a command, and hands its result over.
#pragma once

#include <atomic>
#include <tactus/report/analysis.hpp>
#include <tactus/report/load_sweep.hpp>
#include <tactus/report/replications.hpp>

#include "command/run_flags.hpp"
#include "command/supervisor.hpp"
#include "output/chain_output.hpp"

namespace tactus::report {

/// Returns `work(study)`, with a progress bar and Ctrl-C.
template <class Work>
auto supervise(Study study, Work work) {
  const std::stop_source stop;
  std::atomic<double> done{0};
  study.stop = stop.get_token();
  study.on_progress = [&done](double share) { done = share; };
  const Supervisor supervisor{[&stop] { stop.request_stop(); }, [&done] { return done.load(); }};
  return work(study);
}

/// Opens the files before the study, to learn early that they cannot be written.
class StudyOutputs {
 public:
  StudyOutputs(const RunFlags& flags, std::string subject, const std::string& csv = "")
      : as_json_{flags.json},
        subject_{std::move(subject)},
        page_{open_if_named(flags.files.report)},
        csv_{open_if_named(csv)} {}

  /// Of a `LoadSweep` or of `Replications`.
  template <class Result>
  [[nodiscard]] Exit conclude(const Result& result) {
    for (const std::string& warning : result.warnings) warn(warning);
    if (csv_) {
      write_csv(csv_->stream(), result);
      csv_->finish();
    }
    show(result);
    return result.was_stopped ? Exit::interrupted : Exit::ok;
  }

  /// The page, and the summary or the JSON.
  template <class Result>
  void show(const Result& result) {
    if (page_) {
      Page page = page_of(result);
      page.subject = subject_;
      write_page(page_, page);
    }
    print_result(result, as_json_);
  }

 private:
  bool as_json_;
  std::string subject_;
  std::optional<OutputFile> page_;
  std::optional<OutputFile> csv_;
};

[[nodiscard]] inline bool has_missed(const LoadSweep& sweep) {
  return std::ranges::any_of(sweep.points, [](const LoadSweep::Point& point) {
    return point.mandatory.missed > 0 || std::ranges::any_of(point.chains, may_have_missed);
  });
}

}  // namespace tactus::report
