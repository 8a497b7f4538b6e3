// The ranks of a run that has only one, and so has nobody to agree with.
#pragma once

#include "run/ranks.hpp"

namespace tactus::detail {

class OneProcess final : public Ranks {
 public:
  OneProcess(const Options& options, Control& control) : options_{&options}, control_{&control} {}

  [[nodiscard]] RemoteLinks* remote_links() override { return nullptr; }
  [[nodiscard]] Duration usual_window() const override {
    return default_window + 2 * options_->rank_latency;
  }

  [[nodiscard]] bool agree_to_run(Time /*end*/, bool is_stopped) override { return is_stopped; }
  [[nodiscard]] Pace agree_on_pace(Time now, Time resume_at, Duration head_start) override {
    return {monotonic_now() + head_start, std::max(now, resume_at), options_->speed};
  }
  void post_inputs(Time unreached, const std::function<void(Time)>& post) override {
    post(unreached);
  }
  void meet() override {}
  [[nodiscard]] RestingState agree_on_resting_state(const RestingState& own) override {
    return own;
  }

  [[nodiscard]] bool goes_on(const RestingState& resting, Time end, PausedInputs* inputs) override {
    const bool was_paused = control_->forget_pause();
    if (control_->stopping()) return false;
    if (was_paused) return true;
    // An outside input can send to a worker that had already finished.
    if (inputs == nullptr) return resting.next_of_all < end;
    return end.is_infinite() && inputs->await();
  }

  [[nodiscard]] bool expects_outside_input(const RestingState& /*resting*/,
                                           bool own) const override {
    return own;
  }
  void agree_on_fault(const Fault* /*fault*/, const std::exception* /*error*/) override {}
  [[nodiscard]] std::optional<Report> merge_reports(
      const std::function<Report()>& /*own*/) override {
    return std::nullopt;
  }

  [[nodiscard]] RecordedRun recording(const std::function<RecordedRun()>& own) override {
    return own();
  }
  Time write_trace(const Tracer& own, std::ostream& out) override { return own.write(out); }
  void keep_records(const std::function<RecordedRun()>& /*recording*/,
                    const Tracer* /*tracer*/) override {}

 private:
  const Options* options_;
  Control* control_;
};

}  // namespace tactus::detail
