// All that an engine knows of its models between two instants, in a form that owes nothing to its
// workers. Another engine can go on from it.
#pragma once

#include <cstdint>
#include <optional>
#include <tactus/report.hpp>
#include <tactus/state.hpp>
#include <vector>

#include "events/agenda.hpp"
#include "io/activities.hpp"
#include "model/message_copy.hpp"
#include "plan/hierarchy.hpp"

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

struct Snapshot {
  struct Message {
    Tag tag;
    /// The receiving input. For an observer it is the observed output.
    PortNumber port;
    /// Which of that port's observers it is for, or `none`.
    std::uint32_t observer = none;
    std::uint32_t source = 0;
    MessageCopy value;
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
  /// The same, unless the model came to rest in that very instant.
  Time first_unhandled;
  /// By leaf, which is its ordinal.
  std::vector<Timer> timers;
  /// Each sender's are in the order of sending. Scripted ones are left out.
  std::vector<Message> messages;
  std::vector<Activity> activities;
  Counts counts;

  /// Null for a model that has been added since.
  [[nodiscard]] const Timer* timer_of(const Atomic& model) const {
    const std::uint32_t ordinal = Access::identity(model).ordinal;
    return ordinal < timers.size() ? &timers[ordinal] : nullptr;
  }
};

/// What a worker gives towards one.
class SnapshotWriter {
 public:
  SnapshotWriter() = default;
  SnapshotWriter(const SnapshotWriter&) = delete;
  SnapshotWriter(SnapshotWriter&&) = delete;
  SnapshotWriter& operator=(const SnapshotWriter&) = delete;
  SnapshotWriter& operator=(SnapshotWriter&&) = delete;
  virtual ~SnapshotWriter() = default;

  virtual void add_timer(std::uint32_t rank, const Timer& timer) = 0;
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
