// The Parallel DEVS step, for all the models of a worker in logical mode.
//
// A step has two phases: `emit` calls the outputs of the imminent models, and `transit` makes the
// transitions of those and of every model that has input. A simulator does not decide when a phase
// may run. That is left to the worker.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <tactus/atomic.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "events/model_set.hpp"
#include "events/shared_bag.hpp"
#include "events/timers.hpp"
#include "logical/model_table.hpp"
#include "logical/selector.hpp"
#include "profile/journal.hpp"
#include "profile/tracer.hpp"
#include "profile/transition_log.hpp"

namespace tactus::detail {

class Simulator {
 public:
  struct Setup {
    ModelTable::Setup table;
    std::uint32_t worker;
    Journal* journal;                                   // Null if nobody observes jobs.
    Track* track;                                       // Null if there is no trace.
    std::span<const SelectPriority> select_priorities;  // Empty unless there is a select order.
    std::span<const std::unique_ptr<SharedBag>> shared_bags;
    TransitionLog* log;  // Null if there is none.
    const Snapshot* resumed;
  };

  explicit Simulator(const Setup& setup);
  Simulator(const Simulator&) = delete;
  Simulator(Simulator&&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  Simulator& operator=(Simulator&&) = delete;
  ~Simulator();

  void start();

  /// The step that is open, or else the next one.
  [[nodiscard]] Tag next() const {
    if (open_) return present_;
    return std::min(chained_ ? present_.next() : Tag{timers_.next()}, table_.agenda().next());
  }
  /// Whether `next()` has had its outputs and is waiting for its transitions.
  [[nodiscard]] bool is_open() const { return open_; }
  /// Its next phase is safe once no message can come for a step before this one.
  [[nodiscard]] Tag need() const { return open_ ? present_.next() : next(); }
  [[nodiscard]] const Tag& present() const { return present_; }

  [[nodiscard]] bool has_events() const { return !timers_.empty() || !table_.agenda().empty(); }

  [[nodiscard]] std::uint64_t transitions() const { return table_.counts().transitions; }

  /// Whether a model's transition involves nothing but that model and its messages.
  [[nodiscard]] bool has_independent_models() const {
    return !is_watched_ && !selector_ && shared_bags_.empty();
  }

  // Between two instants, something else can run its models for a while.

  [[nodiscard]] ModelTable& table() { return table_; }
  [[nodiscard]] std::vector<RunningTimer> running_timers() const;
  /// Goes on with these in place of its own, after events up to `present`.
  void resume(Time present, std::vector<RunningTimer> timers);

  /// Opens the step, which must be `next()`.
  void emit(Tag step);
  void transit();

  /// Takes over a block for a step that it has not passed.
  void post(Tag tag, MessageBlock* block) {
    if (open_ && tag == present_) {
      due_blocks_.push_back(block);
    } else {
      table_.agenda().post(tag, block);
    }
  }

  /// Adds its transitions, computations and received messages.
  void add_to(Report& report) const;
  void add_to(SnapshotWriter& snapshot) const;

 private:
  struct Slot {
    Atomic* model;
    Envelope* inbox;  // This step's messages, the newest first.
  };

  template <class Visit>
  void visit(std::size_t count, bool in_transition, Visit visit);
  bool sort_messages();
  void fill_shared_bags();
  void clear_shared_bags();
  void make_transition(std::uint32_t index, Slot& slot);
  /// `call(transition)` makes the model's own call.
  template <class Call>
  void make_transition(std::uint32_t index, Slot& slot, Call call);
  void make_watched_transition(std::uint32_t index, Slot& slot);
  void resume_timer(std::uint32_t index, const Timer& timer);
  void schedule(std::uint32_t index, Atomic& model, const Next& next);
  void tell_watchers(std::uint32_t index, const Envelope* inbox, bool has_bag);

  ModelTable table_;
  std::vector<Slot> slots_;  // The models', and then the shared bags'.
  std::span<const std::unique_ptr<SharedBag>> shared_bags_;
  std::vector<std::uint32_t> filled_bags_;
  Timers timers_;
  ModelSet zero_advance_;
  bool chained_ = false;  // Whether `zero_advance_` or the selector has members.
  std::optional<Selector> selector_;

  Tag present_{Time{}, -1};
  bool open_ = false;
  bool has_sorted_ = false;  // Whether `due_blocks_` have been counted as delivered.
  ModelSet active_;
  std::vector<std::uint32_t> order_;  // Its members, as a list to look ahead in.
  std::vector<MessageBlock*> due_blocks_;

  Journal* journal_;
  Track* track_;
  TransitionLog* log_;
  bool is_watched_;  // By any of those.
  const Snapshot* resumed_;
  std::uint32_t worker_;
};

}  // namespace tactus::detail
