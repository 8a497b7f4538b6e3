// Takes the steps of a recorded run in order, with the recording in place of the clock and the
// world.
#pragma once

#include <map>
#include <vector>

#include "events/agenda.hpp"
#include "events/model_set.hpp"
#include "recording/playback.hpp"
#include "worker/job_runner.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

/// One has all the models, and another the observers.
class ReplayWorker final : public Worker {
 public:
  /// The recording's order of observation holds only if the same ports are `observed_alike`.
  ReplayWorker(std::uint32_t index, const Context& context, const RecordedRun& recorded,
               bool observed_alike);
  ReplayWorker(const ReplayWorker&) = delete;
  ReplayWorker(ReplayWorker&&) = delete;
  ReplayWorker& operator=(const ReplayWorker&) = delete;
  ReplayWorker& operator=(ReplayWorker&&) = delete;
  ~ReplayWorker() override;

  [[nodiscard]] Tag floor() const override;
  [[nodiscard]] Time present() const override { return present_; }
  [[nodiscard]] Time unreached() const override { return present_; }
  [[nodiscard]] bool has_events_beyond_time() const override {
    return !agenda_.empty() || std::ranges::any_of(tasks_, &Task::is_beyond_time);
  }
  void add_to(Report& report) const override;
  void add_to(RecordedRun& recorded) const override;
  void add_to(SnapshotWriter& snapshot) const override;

 private:
  struct Input {
    Tag tag;
    InputTarget target;
    AnyMessage message;
  };

  void start_models() override;
  void take_steps_before(Time time) override;
  void post(Tag tag, MessageBlock* block) override { agenda_.post(tag, block); }
  Turn advance() override;

  void load_inputs(const Context& context);
  void step(Tag tag);
  void compute(std::uint32_t model, Tag tag);
  void sort_messages(Tag tag);
  void deliver(const PendingInputs::Message& message);
  void set_timer(std::uint32_t model, Tag present);
  [[nodiscard]] bool has_jobs_left(std::uint32_t model) const;

  const RecordedRun* recorded_;
  std::uint32_t first_;  // Its first model's number on the recording.
  bool is_bound_;        // Whether the recording has a say in what its models do.
  Playback playback_;
  std::vector<Task> tasks_;
  JobRunner job_runner_;
  IndexedHeap<Tag> timers_;
  Agenda agenda_;
  std::multimap<Tag, PendingInputs::Message> put_off_;
  std::vector<Input> inputs_;  // The last comes first.
  ModelSet active_;
  Time present_;
};

}  // namespace tactus::detail
