// The whole state of a run, apart from the models' own members. A new engine goes on from it after
// a change of structure, and a checkpoint holds it.
//
// Most of it names no worker, and so suits any engine. Only `cores` is of the workers that there
// were, and is dropped unless the next engine has the same.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tactus/report.hpp>
#include <tactus/state.hpp>
#include <vector>

#include "events/agenda.hpp"
#include "io/activities.hpp"
#include "links/mailbox.hpp"
#include "model/message_copy.hpp"
#include "plan/hierarchy.hpp"
#include "worker/task_progress.hpp"

namespace tactus::detail {

/// Where a model is in its present state.
struct Timer {
  /// `never` if the state does not end, or ends after model time has run out.
  Tag due = never;
  Time deadline = infinity;
  Next terms = passive();
  /// As in `Terms` and `Task`. A seed of zero leaves the task its own.
  bool repeats = true;
  std::uint64_t work_seed = 0;

  [[nodiscard]] static Timer starting(Time now, const Next& next) {
    return {Tag{now + next.advance()}, now + next.deadline(), next};
  }
};

/// By its model's `Identity::ordinal`, and its place among that model's ports.
struct PortNumber {
  std::uint32_t model = none;
  std::uint32_t port = 0;

  [[nodiscard]] static PortNumber of(const Port& port) {
    return {Access::identity(port.owner()).ordinal, Access::index(port)};
  }
  friend auto operator<=>(const PortNumber&, const PortNumber&) = default;
};

/// One worker outside logical mode.
struct CoreState {
  /// On the simulated clock: when it is free for its next turn.
  WallTime clock;
  /// What its scheduler has learnt, as `RealtimeWorker` archives it.
  std::string learnt{};
  /// That is decided by what was known at the start.
  bool shares_outlooks = false;

  // If it was suspended.

  /// When it has its next turn, unless something that interests it comes first.
  WallTime due{};
  Interest interest{};
  /// What it has told the others: see `Mailbox::bulletins`.
  std::vector<Bulletin> bulletins{};
  /// What its scheduler has decided, and has shown the others.
  std::string decisions{};

  void checkpoint(Archive& archive) {
    archive(clock, learnt, shares_outlooks, due, interest.kind, interest.time, bulletins,
            decisions);
  }
};

/// Where a message is that has yet to reach its receiver's worker.
struct InTransit {
  std::uint32_t sender = none;
  /// The number of the sender's bulletin that tells of it.
  std::uint32_t bulletin = 0;
};

struct Snapshot {
  struct Message {
    Tag tag;
    /// The receiving input. For an observer it is the observed output.
    PortNumber port;
    /// Which of that port's observers it is for, or `none`.
    std::uint32_t observer = none;
    /// Its sender's ordinal, or one of the senders that are not models.
    std::uint32_t source = 0;
    MessageCopy value;
    InTransit in_transit{};
  };

  struct Activity {
    PortNumber port;
    Activities::Pending pending;
  };

  /// Those of the runs so far, without what is pending.
  struct Counts {
    std::uint64_t transitions = 0;
    MessageCounts messages;
    ComputationCounts mandatory;
    ComputationCounts optional;
    std::uint64_t terminated = 0;
    ActivityCounts activities;
    std::uint64_t outside_inputs = 0;
    StructureCounts structure;
  };

  Time now;
  /// The first time of which nothing has been handled. It is `now`, or else a little later.
  Time first_unhandled;
  /// By leaf, which is its ordinal.
  std::vector<Timer> timers;
  /// Each sender's are in the order of sending. Scripted ones from `first_unhandled` on are left
  /// out.
  std::vector<Message> messages;
  std::vector<Activity> activities;
  Counts counts;
  /// That of the statistics. A checkpoint of format 1 does not tell.
  std::optional<Time> warm_up;

  // The rest is empty after a logical run.

  /// By ordinal.
  std::vector<TaskProgress> tasks;
  /// By name, as `ChainTracker` archives them.
  std::map<std::string, std::string> chains;
  /// The wall clock's times depend on it.
  double speed = 1;
  /// A digest of the structure and the options that `cores` and `worker_of` belong to.
  std::uint64_t setting = 0;
  std::vector<CoreState> cores;
  std::vector<std::uint32_t> worker_of;  // By ordinal.

  /// Whether jobs from before `now` are unfinished, which logical mode cannot take over.
  [[nodiscard]] bool has_backlog() const {
    const auto is_due = [this](Tag tag) { return tag.time < now; };
    return std::ranges::any_of(timers, is_due, &Timer::due) ||
           std::ranges::any_of(messages,
                               [&](const Message& message) {
                                 return message.observer == none && is_due(message.tag);
                               }) ||
           std::ranges::any_of(
               activities,
               [&](const Activity& activity) { return is_due(activity.pending.alarm); }) ||
           std::ranges::any_of(tasks, [](const TaskProgress& task) {
             return task.stage != TaskProgress::Stage::waiting;
           });
  }

  /// Whether the model has a timer or an activity running.
  [[nodiscard]] bool is_busy(const Atomic& model) const {
    const Timer* const timer = timer_of(model);
    const auto is_its = [&model](const Activity& activity) {
      return activity.port.model == Access::identity(model).ordinal;
    };
    return timer != nullptr && (timer->due != never || std::ranges::any_of(activities, is_its));
  }

  /// Null for a model that has been added since, and after a logical run.
  [[nodiscard]] const TaskProgress* progress_of(const Atomic& model) const {
    const std::uint32_t ordinal = Access::identity(model).ordinal;
    return ordinal < tasks.size() ? &tasks[ordinal] : nullptr;
  }
  /// Null for a model that has been added since.
  [[nodiscard]] const Timer* timer_of(const Atomic& model) const {
    const std::uint32_t ordinal = Access::identity(model).ordinal;
    return ordinal < timers.size() ? &timers[ordinal] : nullptr;
  }
};

/// What a party gives towards one.
class SnapshotWriter {
 public:
  SnapshotWriter() = default;
  SnapshotWriter(const SnapshotWriter&) = delete;
  SnapshotWriter(SnapshotWriter&&) = delete;
  SnapshotWriter& operator=(const SnapshotWriter&) = delete;
  SnapshotWriter& operator=(SnapshotWriter&&) = delete;
  virtual ~SnapshotWriter() = default;

  virtual void add_timer(ModelId id, const Timer& timer) = 0;
  virtual void add_progress(ModelId id, TaskProgress progress) = 0;
  /// Each worker gives its own, in their order.
  virtual void add_core(CoreState core) = 0;
  /// `port` is for a message whose address does not tell its input.
  virtual void add_message(Tag tag, const Envelope& envelope, const InputPort* port) = 0;

  /// Calls `visit(tag, envelope)` for each message, in the order in which they would be taken.
  template <class Visit>
  static void in_order(Agenda agenda, Visit visit) {
    for (std::vector<MessageBlock*> blocks; !agenda.empty(); blocks.clear()) {
      const Tag tag = agenda.next();
      agenda.take(tag, blocks);
      for (MessageBlock* block : blocks)
        block->for_each([&](const Envelope& envelope) { visit(tag, envelope); });
    }
  }

  void add_messages(const Agenda& agenda) {
    in_order(agenda,
             [this](Tag tag, const Envelope& envelope) { add_message(tag, envelope, nullptr); });
  }
};

}  // namespace tactus::detail
