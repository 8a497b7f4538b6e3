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

/// A message in a block whose messages are freed one by one.
struct PendingMessage {
  Tag tag;
  Envelope* envelope;
  MessageBlock* block;

  void free(BlockPool& pool) const {
    if (envelope->address.boxed) payload_of<BoxRef>(*envelope).box->release();
    if (--block->count == 0) pool.give_back(block);
  }
};

/// The messages that are due at one model, by tag and then in order of coming.
class PendingInputs {
 public:
  using Message = PendingMessage;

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
struct LearntTerms {
  Duration wcet;
  Duration last_input_work;
  /// Of the transition after a preemptible output: as it is judged, and the last.
  Duration transition_cost;
  Duration last_transition_work;
  Predictability predictability;
  Overruns overruns;

  void checkpoint(Archive& archive) {
    archive(wcet, last_input_work, transition_cost, last_transition_work, predictability, overruns);
  }
};

/// The fields that a model with no terms needs come first, and fill three cache lines.
struct alignas(64) Task {
  Tag present{Time{}, -1};
  Tag timer = never;
  PendingInputs inputs;

  Atomic* model = nullptr;
  ModelId id{};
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
  LearntTerms learnt;

  /// Whether its timer has overflowed.
  [[nodiscard]] bool is_beyond_time() const { return timer == never && terms.ends(); }
  [[nodiscard]] bool has_job() const { return is_open || timer_is_due || !inputs.empty(); }

  /// The step of its next job. What is overdue happens at the model's present.
  [[nodiscard]] Tag next() const {
    return is_open || is_running ? present
                                 : std::max(std::min(timer, inputs.next()), present.next());
  }
  [[nodiscard]] bool computes_next() const { return !is_open && timer <= next(); }
  /// When that job was due. One that has begun belongs to whichever run comes next.
  [[nodiscard]] Time due() const {
    return is_open || is_running ? Time{} : std::min(timer, inputs.next()).time;
  }
  /// That job is safe once no message can come for a step before this, the first in which it may
  /// send.
  [[nodiscard]] Tag need() const { return computes_next() ? next() : next().next(); }
};

inline std::vector<Task> tasks_of(std::span<Atomic* const> models, const Plan& plan,
                                  std::uint32_t worker) {
  const std::vector<ModelId>& ids = plan.leaves_on[worker];
  std::vector<Task> tasks(models.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    tasks[i].model = models[i];
    tasks[i].id = ids[i];
    tasks[i].work_seed = mix(~plan.hierarchy.leaves[ids[i]].seed);
  }
  for (const std::uint32_t leaf : plan.hierarchy.dynamic) {
    if (plan.locations[leaf].worker == worker) tasks[plan.locations[leaf].index].is_dynamic = true;
  }
  return tasks;
}

}  // namespace tactus::detail
