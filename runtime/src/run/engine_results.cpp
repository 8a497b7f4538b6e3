// What an engine that is at rest can give: its report, its recording, its trace and its snapshot.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>
#include <tactus/error.hpp>

#include "checkpoint/snapshot_builder.hpp"
#include "run/engine.hpp"
#include "run/handover.hpp"

namespace tactus::detail {
namespace {

/// Longer than a host usually stalls.
constexpr Duration notable_lag = std::chrono::milliseconds{100};

}  // namespace

/// Without the computations that are not over, and without the profiles.
Report Engine::settled_report() const {
  Report report;
  report.replayed = attachments_->recorded != nullptr;
  report.mode = report.replayed ? Mode::logical : options_->mode;
  report.anchor = options_->anchor;
  report.stop_reason = reason_;
  report.now = now_;
  report.window = window_;
  report.has_backlog = has_backlog(now_);
  workers_.add_to(report);
  records_.add_to(report);
  driver_->add_to(report);
  for (const InletRoute& route : wiring_.inlet_routes()) {
    const std::uint64_t waiting = route.queue->waiting() * route.targets.size();
    report.messages.sent += waiting;
    report.messages.pending += waiting;
  }
  // One rank's messages can be delivered on another.
  assert(options_->cluster != nullptr ||
         report.messages.sent == report.messages.delivered + report.messages.pending);
  return report;
}

Report Engine::own_report() const {
  Report report = settled_report();
  for (const auto& worker : workers_.all()) worker->add_ready_jobs(report);
  if (report.mode != Mode::logical) {
    report.elapsed = pace_.wall(now_) - pace_.wall({});
    workers_.add_profiles(report);
    // The profiles began with this engine.
    report.elapsed -= pace_.wall(origin_) - pace_.wall({});
  }
  std::ranges::copy(attachments_->warnings, std::back_inserter(report.warnings));
  if (has_run_out_of_time_)
    report.warnings.emplace_back("the next event lies beyond the 292 years of model time");
  if (resume_at_ > now_)
    report.final_lag = std::max(report.final_lag - pace_.span(resume_at_ - now_), Duration{});
  if (is_real() && report.final_lag > notable_lag) {
    report.warnings.push_back(
        fmt::format("the run could not catch up with the clock, and ended {:.3f}s behind it",
                    report.final_lag.seconds()));
  }
  return report;
}

RecordedRun Engine::recorded() const {
  RecordedRun recorded = records_.blank_recording();
  for (const Party* party : workers_.parties()) party->add_to(recorded);
  if (simulated_ != nullptr) {
    simulated_->for_each_in_transit(
        [&](InTransit, std::uint32_t to, Tag tag, const Envelope& envelope) {
          workers_.all()[to]->add_to(recorded, tag, envelope);
        });
  }
  const bool has_failed = std::ranges::any_of(
      workers_.parties(), [](const Party* party) { return party->fault().has_value(); });
  recorded.end = unreached();
  // Anchored at completion, a last bag can have taken messages from beyond the run's end.
  if (options_->anchor == Anchor::completion && !was_stopped() && !has_failed)
    recorded.end = std::min(recorded.end, std::max(now_, control_->until()));
  return recorded;
}

RecordedRun Engine::recording() {
  return ranks_->recording([this] { return recorded(); });
}

Time Engine::write_trace(std::ostream& out) { return ranks_->write_trace(*records_.tracer(), out); }

void Engine::check_replay() const {
  const std::vector<RecordedRun::Model> replayed = recorded().models;
  std::vector<std::string> strays;
  for (std::size_t id = 0; id + 1 < replayed.size(); ++id) {
    if (replayed[id].history != attachments_->recorded->models[id].history)
      strays.push_back(replayed[id].path);
  }
  if (strays.empty()) return;
  constexpr std::size_t most_named = 5;
  throw RunError{
      strays.front(), now_,
      fmt::format(
          "the events of {}{} are not those of the recording; a model has changed, or depends on "
          "something that does not come through its ports",
          fmt::join(std::span{strays}.first(std::min(strays.size(), most_named)), ", "),
          strays.size() > most_named ? " and more" : "")};
}

Snapshot Engine::snapshot(Coupled& top) {
  assert(now_ >= uneven_until_);
  SnapshotBuilder builder{top, *options_, wiring_.inputs(), attachments_->observers.ports()};
  builder.set_time(snapshot_time(), unreached());
  builder.add_counts(settled_report());
  const std::optional<WallTime> suspended_at =
      simulated_ != nullptr ? simulated_->suspended_at() : std::nullopt;
  // All first, since a core can be running another worker's job.
  for (const auto& worker : workers_.all()) {
    if (suspended_at) worker->note_suspension(*suspended_at);
  }
  for (const auto& worker : workers_.all()) builder.add_worker(*worker);
  workers_.observers().add_to(builder);
  if (simulated_ != nullptr) {
    simulated_->for_each_in_transit(
        [&](InTransit where, std::uint32_t, Tag tag, const Envelope& envelope) {
          builder.add_in_transit(where, tag, envelope);
        });
  }
  Snapshot snapshot = builder.finish();
  records_.add_to(snapshot);
  if (suspended_at) simulated_->add_to(snapshot.cores);
  if (!snapshot.cores.empty()) snapshot.setting = setting_of(top, *attachments_, *options_);
  return snapshot;
}

}  // namespace tactus::detail
