// Logical mode: take each phase as soon as the other workers' promises make it safe.
#pragma once

#include <memory>

#include "logical/simulator.hpp"
#include "logical/window_choice.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class LogicalWorker : public Worker {
 public:
  /// Windows need a lookahead on all that other workers can send it. It checks its links itself.
  LogicalWorker(std::uint32_t index, const Context& context, bool allows_windows = true);

  void begin_run(Time from) override;
  void end_run() override;
  [[nodiscard]] Tag floor() const override {
    return windows_ ? Tag{windows_->next()} : floor_of_steps();
  }
  [[nodiscard]] Time present() const override {
    return std::max(simulator_.present().time, furthest_);
  }
  [[nodiscard]] Time unreached() const override;
  [[nodiscard]] bool has_events_beyond_time() const override { return simulator_.has_events(); }
  using Worker::add_to;
  void add_to(Report& report) const override;
  void add_to(SnapshotWriter& snapshot) override { simulator_.add_to(snapshot); }

 protected:
  Turn advance() override;
  void post(Tag tag, MessageBlock* block) override {
    windows_ ? windows_->post(tag.time, block) : simulator_.post(tag, block);
  }
  /// For a worker whose next phase is not safe until the horizon has reached `need`.
  virtual Turn await(Tag need);
  /// For one that has no event left before the `end`.
  virtual Turn reach_end(Time end) { return wind_down(end); }
  void set_horizon(Tag horizon) { horizon_ = horizon; }

 private:
  void start_models() override;

  [[nodiscard]] Tag floor_of_steps() const { return std::min(simulator_.need(), next_activity()); }
  /// Takes the next phase. `need` is `floor()`.
  void step(Tag need);
  Turn take_steps();
  Turn take_window();
  [[nodiscard]] bool begins_windows(Time now);
  void end_windows();
  [[nodiscard]] bool has_room_for_windows();
  void report_progress(Time now);
  bool is_held_back(Time now);

  Simulator simulator_;
  std::int64_t most_bytes_in_window_;
  std::unique_ptr<WindowChoice> window_choice_;  // None if it can never take windows.
  std::unique_ptr<WindowSimulator> windows_;     // Only during a run.
  Time furthest_;                  // Windows that were cut short leave some models ahead.
  Duration lookahead_ = infinity;  // The least, over its links to other workers.
  Duration incoming_lookahead_ = infinity;
  Time step_before_;  // The last instant before the present one.
  Time news_due_;
  Tag horizon_;
  bool held_back_ = false;
  Time held_at_;
};

}  // namespace tactus::detail
