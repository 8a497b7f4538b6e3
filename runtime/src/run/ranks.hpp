// What joins the ranks of a run. The engine asks it whatever all ranks must agree on, and does not
// know whether there is one process or a cluster. All ranks make the same calls in the same order.
#pragma once

#include <functional>
#include <iosfwd>
#include <tactus/report.hpp>

#include "drivers/paused_inputs.hpp"
#include "worker/resting_state.hpp"

namespace tactus::detail {

class Ranks {
 public:
  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks(Ranks&&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  Ranks& operator=(Ranks&&) = delete;
  virtual ~Ranks() = default;

  /// Null if no link leads to another rank.
  [[nodiscard]] virtual RemoteLinks* remote_links() = 0;
  /// The confluent window, unless the options set one.
  [[nodiscard]] virtual Duration usual_window() const = 0;

  // Around a run.

  /// Returns whether any rank has been stopped.
  [[nodiscard]] virtual bool agree_to_run(Time end, bool is_stopped) = 0;
  /// For the real clock, which is to go on from `now`, or from `resume_at` if the ranks cannot
  /// differ on that.
  [[nodiscard]] virtual Pace agree_on_pace(Time now, Time resume_at, Duration head_start) = 0;
  /// Calls `post(time)` to post the inputs that wait, for a time that no rank has reached.
  virtual void post_inputs(Time unreached, const std::function<void(Time)>& post) = 0;
  /// Returns once every rank has all that the others have published.
  virtual void meet() = 0;
  [[nodiscard]] virtual RestingState agree_on_resting_state(const RestingState& own) = 0;
  /// Whether workers that have come to rest must be driven again in a run until `end`. There are
  /// `inputs` unless it is on the real clock.
  [[nodiscard]] virtual bool goes_on(const RestingState& resting, Time end,
                                     PausedInputs* inputs) = 0;
  /// `own` is more recent than the resting state, but is only for this rank.
  [[nodiscard]] virtual bool expects_outside_input(const RestingState& resting, bool own) const = 0;
  /// Both are null if this rank has no fault. Throws the error of another's, if that came first.
  virtual void agree_on_fault(const Fault* fault, const std::exception* error) = 0;
  /// The run is over. Returns the report of all ranks, or nothing if the engine's own is that.
  [[nodiscard]] virtual std::optional<Report> merge_reports(const std::function<Report()>& own) = 0;

  // Between runs.

  [[nodiscard]] virtual RecordedRun recording(const std::function<RecordedRun()>& own) = 0;
  virtual Time write_trace(const Tracer& own, std::ostream& out) = 0;
  /// The ranks part once a run has failed, so those two cannot be merged later. Each argument is
  /// null if the run has none.
  virtual void keep_records(const std::function<RecordedRun()>& recording,
                            const Tracer* tracer) = 0;
};

}  // namespace tactus::detail
