// Real time. A model's next job passes through these, and each turn runs one job:
//
//   timers, agenda     until the clock reaches it
//   confluent window   while another worker could still send what must come first
//   precedence         while a model on this worker could
//   controller         until it is the most urgent, and is admitted or discarded
#pragma once

#include <vector>

#include "admission/controller.hpp"
#include "events/agenda.hpp"
#include "events/model_set.hpp"
#include "realtime/confluent_window.hpp"
#include "realtime/live_inputs.hpp"
#include "realtime/precedence.hpp"
#include "realtime/wait_lists.hpp"
#include "worker/job_runner.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class RealtimeWorker final : public Worker {
 public:
  RealtimeWorker(std::uint32_t index, const Context& context);
  RealtimeWorker(const RealtimeWorker&) = delete;
  RealtimeWorker(RealtimeWorker&&) = delete;
  RealtimeWorker& operator=(const RealtimeWorker&) = delete;
  RealtimeWorker& operator=(RealtimeWorker&&) = delete;
  ~RealtimeWorker() override;

  void begin_run(Time from) override;
  [[nodiscard]] Tag floor() const override;
  [[nodiscard]] Time present() const override { return present_; }
  [[nodiscard]] Time unreached() const override { return released_ + Duration::from_ns(1); }
  [[nodiscard]] bool has_events_beyond_time() const override {
    return !agenda_.empty() || std::ranges::any_of(tasks_, &Task::is_beyond_time);
  }
  void add_to(Report& report) const override;
  void add_to(RecordedRun& recorded) const override;

 private:
  void start_models() override;
  void take_steps_before(Time time) override;
  void post(Tag tag, MessageBlock* block) override { agenda_.post(tag, block); }
  Turn advance() override;

  [[nodiscard]] Time next_release() const;
  [[nodiscard]] Turn rest(WallTime now, Time end, WallTime next_decision);
  bool release(WallTime now, Time end);
  void touch(std::uint32_t model);
  void examine(WallTime now);
  void await_precedence(std::uint32_t model, WallTime now);
  [[nodiscard]] bool can_overtake(const Task& task) const;
  void gather(std::uint32_t model, WallTime now);
  void make_ready(std::uint32_t model);
  void run(std::uint32_t model, bool discard);
  void transit(std::uint32_t model);
  void plan_next_state(std::uint32_t model);
  [[nodiscard]] WallTime next_message(WallTime now);

  const Pace* pace_;
  const Influence* influence_;
  std::vector<Task> tasks_;
  JobRunner job_runner_;
  IndexedHeap<Tag> timers_;
  Agenda agenda_;
  ConfluentWindow window_;
  Precedence precedence_;
  Controller controller_;
  std::optional<LiveInputs> live_inputs_;
  bool has_outside_input_;  // Whether any worker takes outside input.

  ModelSet touched_;  // Those whose next job may have changed.
  WaitLists wait_lists_;
  IndexedHeap<Time> window_waits_;  // Those that wait only for the window.
  WallTime window_closes_ = infinity;
  std::vector<MessageBlock*> opened_;
  std::vector<std::uint32_t> freed_;
  Time released_ = Duration::from_ns(-1);
  Time present_;
};

}  // namespace tactus::detail
