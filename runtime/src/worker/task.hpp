// An atomic model in real time. Deadlines, not model time, decide the order of work, so each model
// keeps a time and a queue of messages of its own.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tactus/atomic.hpp>
#include <vector>

#include "admission/overruns.hpp"
#include "admission/predictability.hpp"
#include "admission/terms.hpp"
#include "events/message_block.hpp"
#include "events/tag.hpp"
#include "model/mix.hpp"
#include "plan/plan.hpp"
#include "profile/journal.hpp"
#include "profile/profiler.hpp"
#include "recording/recorded_run.hpp"
#include "worker/execution.hpp"
#include "worker/snapshot.hpp"

namespace tactus::detail {

/// The messages that are due at one model, by tag and then in order of coming.
class PendingInputs {
 public:
  struct Message {
    Tag tag;
    Envelope* envelope;
    MessageBlock* block;
  };

  [[nodiscard]] Tag next() const { return empty() ? never : messages_[first_].tag; }
  [[nodiscard]] bool empty() const { return first_ == messages_.size(); }
  [[nodiscard]] std::span<const Message> all() const {
    return std::span{messages_}.subspan(first_);
  }

  void add(const Message& message) {
    auto place = messages_.end();
    while (place != messages_.begin() + static_cast<std::ptrdiff_t>(first_) &&
           place[-1].tag > message.tag)
      --place;
    messages_.insert(place, message);
  }

  [[nodiscard]] std::span<const Message> up_to(Tag tag) const {
    return {all().begin(), std::ranges::find_if(
                               all(), [tag](const Message& message) { return message.tag > tag; })};
  }

  /// Moves the messages for one port to the front, to be dropped. Returns how many there are.
  std::size_t bring_forward(std::uint32_t input) {
    const auto front = messages_.begin() + static_cast<std::ptrdiff_t>(first_);
    auto end = front;
    for (auto message = front; message != messages_.end(); ++message) {
      if (message->envelope->address.input == input) std::rotate(end++, message, message + 1);
    }
    return static_cast<std::size_t>(end - front);
  }

  void drop(std::size_t count) {
    first_ += count;
    if (2 * first_ < messages_.size()) return;
    messages_.erase(messages_.begin(),
                    messages_.begin() + static_cast<std::ptrdiff_t>(std::exchange(first_, 0)));
  }

 private:
  std::vector<Message> messages_;
  std::size_t first_ = 0;
};

/// What the learner keeps of one model.
struct Lessons {
  Duration wcet;
  Duration last_input_work;
  /// Of the transition after a preemptible output: as it is judged, and the last.
  Duration transition_cost;
  Duration last_transition_work;
  Predictability predictability;
  Overruns overruns;
};

/// The fields that a model with no terms needs come first, and fill three cache lines.
struct alignas(64) Task {
  Tag present{Time{}, -1};
  Tag timer = never;
  PendingInputs inputs;

  Atomic* model = nullptr;
  std::uint32_t rank = 0;
  bool timer_is_due = false;
  /// Its output for `present` has gone, or been discarded, and its transition has yet to be made.
  bool is_open = false;
  /// Its computation for `present` is preemptible, and has been handed over but not yet taken back.
  bool is_running = false;
  /// Whether its transitions sit out the confluent window, for outside inputs.
  bool gathers = false;
  /// Whether it has ever declared a deadline or an optional state, and whether any terms at all.
  bool is_timed = false;
  bool has_terms = false;
  bool has_input_cost = false;
  /// Whether a run has ended with its computation past the deadline.
  bool has_missed = false;
  /// Whether `record` is that of the open computation. One that nobody would read is not made.
  bool has_record = false;
  bool is_on_chain = false;
  bool is_dynamic = false;  // A copy, which saves each job a cache miss.
  /// While no model has a deadline, nothing more is learnt of it after this many transitions.
  std::uint8_t transitions_to_learn_from = 64;

  Time deadline = infinity;
  /// From when a preemptible computation is handed over until its transition.
  const Execution* execution = nullptr;
  /// For the next draw of stand-in work. It moves on with every computation, discarded ones too.
  std::uint64_t work_seed = 0;
  /// It has messages in hand only if the transition that took them failed.
  std::size_t messages_in_hand = 0;
  Terms terms;

  Record record;
  Profiler::Place place_in_profile = Profiler::no_place;
  JobHistory history;  // For a recording.
  Lessons lessons;

  /// Whether its timer has overflowed.
  [[nodiscard]] bool is_beyond_time() const { return timer == never && terms.ends(); }
  [[nodiscard]] bool has_job() const { return is_open || timer_is_due || !inputs.empty(); }

  /// With what it would do next, or a model that went on for longer would pass for the same.
  [[nodiscard]] JobHistory history_so_far() const {
    return {history.jobs, mix(history.digest + static_cast<std::uint64_t>(timer.time.count()))};
  }

  /// The step of its next job. What is overdue happens at the model's present.
  [[nodiscard]] Tag next() const {
    return is_open || is_running ? present
                                 : std::max(std::min(timer, inputs.next()), present.next());
  }
  [[nodiscard]] bool computes_next() const { return !is_open && timer <= next(); }
  /// That job is safe once no message can come for a step before this, the first in which it may
  /// send.
  [[nodiscard]] Tag need() const { return computes_next() ? next() : next().next(); }
};

inline void add_tasks(SnapshotWriter& snapshot, std::span<const Task> tasks) {
  for (const Task& task : tasks) {
    snapshot.add_timer(task.rank, {task.timer, task.deadline, task.terms.next, task.terms.repeats,
                                   task.work_seed});
    for (const PendingInputs::Message& message : task.inputs.all())
      snapshot.add_message(message.tag, *message.envelope, nullptr);
  }
}

inline std::vector<Task> tasks_of(std::span<Atomic* const> models, const Plan& plan,
                                  std::uint32_t worker) {
  const std::vector<std::uint32_t>& ranks = plan.leaves_on[worker];
  std::vector<Task> tasks(models.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    tasks[i].model = models[i];
    tasks[i].rank = ranks[i];
    if (ranks[i] != none) tasks[i].work_seed = mix(~plan.hierarchy.leaves[ranks[i]].seed);
  }
  for (const std::uint32_t leaf : plan.hierarchy.dynamic) {
    if (plan.locations[leaf].worker == worker) tasks[plan.locations[leaf].index].is_dynamic = true;
  }
  return tasks;
}

}  // namespace tactus::detail
