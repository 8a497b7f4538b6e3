// Tells the chains of one worker's jobs.
#pragma once

#include <span>

#include "chains/chains.hpp"
#include "model/access.hpp"
#include "worker/context.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class ChainNotes {
 public:
  ChainNotes(std::uint32_t worker, const Context& context)
      : worker_{worker}, chains_{context.chains}, pace_{context.pace}, inputs_{context.inputs} {}

  [[nodiscard]] bool follows(const Task& task) const {
    return chains_ != nullptr && chains_->follows(task.id);
  }

  /// Once the task's record is open.
  void note_computation(const Task& task, bool is_discarded) {
    const JobRecord& job = task.record.job;
    write({.kind = ChainEvent::Kind::computed,
           .id = task.id,
           .release = job.release,
           .end = job.end,
           .work = job.end - job.start - task.record.preempted,
           .state = task.terms.next.state(),
           .is_discarded = is_discarded});
    write_inside(task);
    Access::confluence(*task.model) = unknown_confluence;
  }

  /// There is `bag_work` if the model got the messages.
  void note_transition(const Task& task, std::span<const PendingInputs::Message> messages,
                       bool is_internal, std::optional<Duration> bag_work, const Next& next) {
    for (const PendingInputs::Message& message : messages) {
      write({.kind = ChainEvent::Kind::taken,
             .id = task.id,
             .source = ModelId{message.envelope->address.source},
             .port = inputs_[message.envelope->address.input],
             .tag = message.tag,
             .release = pace_->wall(message.tag.time) - pace_->wall({}),
             .is_discarded = !bag_work});
    }
    write_inside(task);
    ChainEvent event{.id = task.id,
                     .end = task.record.job.end,
                     .work = bag_work.value_or(Duration{}),
                     .starts_activity = Activities::is_starting(*task.model)};
    event.describe_transition(next, task.present.time, task.timer.time, is_internal,
                              is_internal && bag_work ? &Access::confluence(*task.model) : nullptr);
    write(event);
  }

 private:
  void write(const ChainEvent& event) { chains_->journal().write(worker_, event); }

  void write_inside(const Task& task) {
    std::vector<ChainEvent>* const events =
        task.is_dynamic ? chains_->events_inside(task.id) : nullptr;
    if (events == nullptr) return;
    for (ChainEvent& event : *events) {
      event.id = task.id;
      write(event);
    }
    events->clear();
  }

  std::uint32_t worker_;
  Chains* chains_;
  const Pace* pace_;
  std::span<InputPort* const> inputs_;
};

}  // namespace tactus::detail
