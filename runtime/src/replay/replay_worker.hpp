// Takes the steps of a recorded run in order, with the recording in place of the clock and the
// world.
#pragma once

#include <vector>

#include "events/model_set.hpp"
#include "replay/replayed_messages.hpp"
#include "worker/job_runner.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

/// It has all the models.
class ReplayWorker final : public Worker {
 public:
  ReplayWorker(const Context& context, const RecordedRun& recorded);
  ReplayWorker(const ReplayWorker&) = delete;
  ReplayWorker(ReplayWorker&&) = delete;
  ReplayWorker& operator=(const ReplayWorker&) = delete;
  ReplayWorker& operator=(ReplayWorker&&) = delete;
  ~ReplayWorker() override;

  [[nodiscard]] Tag floor() const override;
  [[nodiscard]] Time present() const override { return present_; }
  [[nodiscard]] Time unreached() const override { return present_; }
  [[nodiscard]] bool has_events_beyond_time() const override {
    return !messages_.agenda().empty() || std::ranges::any_of(tasks_, &Task::is_beyond_time);
  }
  void add_to(Report& report) const override;
  void add_ready_jobs(Report& report) const override;
  using Worker::add_to;
  void add_to(RecordedRun& recorded) const override;
  void add_to(SnapshotWriter& snapshot) override;

 private:
  struct Input {
    Tag tag;
    InputTarget target;
    AnyMessage message;
  };

  void start_models() override;
  void post(Tag tag, MessageBlock* block) override { messages_.post(tag, block); }
  Turn advance() override;

  void load_inputs(const Context& context);
  void step(Tag tag);
  void compute(std::uint32_t model, Tag tag);
  void set_timer(std::uint32_t model, Tag present);
  [[nodiscard]] bool is_complete();
  [[nodiscard]] bool has_jobs_left(std::uint32_t model) const;

  const RecordedRun* recorded_;
  std::uint32_t complete_models_ = 0;  // So many of the first have no job left.
  Playback playback_;
  std::vector<Task> tasks_;
  JobRunner job_runner_;
  IndexedHeap<Tag> timers_;
  ReplayedMessages messages_;
  std::vector<Input> inputs_;  // The last comes first.
  ModelSet active_;
  Time present_;
};

}  // namespace tactus::detail
