// Real time. A model's next job passes through these, and each turn runs one job:
//
//   timers, agenda   until the clock reaches it;
//   gates            while another model could still send what must come first;
//   controller       until it is the most urgent, and is admitted or discarded;
//   core scheduler   if it is preemptible, until it has had its time beside the worker.
#pragma once

#include <vector>

#include "admission/controller.hpp"
#include "events/agenda.hpp"
#include "preemption/preemptible_jobs.hpp"
#include "realtime/forecast_feed.hpp"
#include "realtime/gates.hpp"
#include "realtime/live_inputs.hpp"
#include "worker/job_runner.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class RealtimeWorker final : public Worker {
 public:
  RealtimeWorker(std::uint32_t index, const Context& context, Preemption& preemption);
  RealtimeWorker(const RealtimeWorker&) = delete;
  RealtimeWorker(RealtimeWorker&&) = delete;
  RealtimeWorker& operator=(const RealtimeWorker&) = delete;
  RealtimeWorker& operator=(RealtimeWorker&&) = delete;
  ~RealtimeWorker() override;

  void share_outlooks(const std::vector<std::vector<ModelId>>& ids_on,
                      OutlookBoard& board) override;
  void begin_run(Time from) override;
  void end_run() override;
  [[nodiscard]] Tag floor() const override;
  [[nodiscard]] bool has_work_before(Time time) const override;
  [[nodiscard]] Time present() const override { return present_; }
  [[nodiscard]] Time unreached() const override;
  [[nodiscard]] bool can_hand_over_backlog() const override { return true; }
  [[nodiscard]] bool has_output_to_send() const override;
  [[nodiscard]] std::optional<Time> halted_at() const override;
  void note_suspension(WallTime now) override;
  void resume_decisions(const CoreState& state) override;
  [[nodiscard]] bool has_events_beyond_time() const override {
    return !agenda_.empty() || std::ranges::any_of(tasks_, &Task::is_beyond_time);
  }
  void add_to(Report& report) const override;
  void add_to(RecordedRun& recorded) const override;
  void add_to(RecordedRun& recorded, Tag tag, const Envelope& envelope) const override;
  void add_to(SnapshotWriter& snapshot) override;
  void add_ready_jobs(Report& report) const override;
  void add_profile(std::vector<Profiler>& profiles) const override;

 private:
  void start_models() override;
  void post(Tag tag, MessageBlock* block) override {
    feed_.note_block(tag, *block);
    agenda_.post(tag, block);
  }
  Turn after_fault() override;
  Turn advance() override;

  void checkpoint_learning(Archive& archive);
  void checkpoint_decisions(Archive& archive);
  void move_end(Time end);
  [[nodiscard]] Controller::Decision decide(WallTime now, Time end);
  [[nodiscard]] Time next_release() const;
  [[nodiscard]] Turn rest(WallTime now, Time end, const Controller::Decision& decision);
  [[nodiscard]] Turn run_others_jobs();
  void watch_for_runaways(WallTime now, Time end, Turn& wait);
  bool release(WallTime now, Time end);
  void release_messages(Tag tag);
  void fetch_next_jobs();
  void touch(std::uint32_t model) { gates_.touch(model); }
  void make_ready(std::uint32_t model, WallTime now);
  [[nodiscard]] std::optional<Controller::Job> job_of_running(std::uint32_t model, WallTime now);
  [[nodiscard]] Controller::Job exchange_of(const Task& task) const;
  [[nodiscard]] Verdict verdict_for(std::uint32_t model, WallTime now) const;
  [[nodiscard]] bool holds_input(const Task& task) const;
  [[nodiscard]] Duration cost_of_next(const Task& task) const;
  void run(std::uint32_t model, bool discard, WallTime now);
  void compute(std::uint32_t model, Verdict verdict);
  void transit(std::uint32_t model);
  void plan_next_state(std::uint32_t model);
  [[nodiscard]] WallTime next_message(WallTime now);

  const Options* options_;
  const Pace* pace_;
  Influence* influence_;
  const Snapshot* resumed_;    // Until the models have started.
  GlobalQueue* global_queue_;  // Null unless jobs can come from other workers.
  std::vector<Task> tasks_;
  JobRunner job_runner_;
  IndexedHeap<Tag> timers_;
  Agenda agenda_;
  ForecastFeed feed_;
  Controller controller_;
  Gates gates_;
  CoreScheduler core_;
  PreemptibleJobs preemptible_;
  std::optional<LiveInputs> live_inputs_;
  bool has_outside_input_;  // Whether any worker takes outside input.

  std::vector<MessageBlock*> opened_;
  std::vector<std::uint32_t> timed_out_;
  std::uint32_t fetched_ = none;  // The model that was last found first in line.
  Time released_ = Duration::from_ns(-1);
  /// The latest time at which a job that it has run, or a message that it has taken, was due.
  Time handled_ = Duration::from_ns(-1);
  Time present_;
  Time end_ = infinity;  // As it was at the last turn.
  /// What it was about to do when its simulated core was suspended.
  std::optional<Controller::Decision> postponed_;
  /// When it had done its own part of the run, if it has.
  std::optional<WallTime> left_at_;
};

}  // namespace tactus::detail
