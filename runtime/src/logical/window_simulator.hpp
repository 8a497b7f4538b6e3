// Takes the events of a whole lookahead window at once, model by model.
//
// If every coupling between a worker's models has a delay, nothing that they send within the
// shortest of those delays can arrive within it. So each model can go through its own events of
// such a window without regard to the others. Where events are scattered, that spares a step for
// each instant, and the models can be fetched from memory well ahead of their turns.
//
// It takes over from a `Simulator` that is between two instants, and hands back its timers.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "events/model_set.hpp"
#include "events/outbox.hpp"
#include "events/timer_tree.hpp"
#include "links/control.hpp"
#include "logical/model_table.hpp"

namespace tactus::detail {

class WindowSimulator {
 public:
  struct Setup {
    ModelTable* table;
    std::vector<RunningTimer> timers;
    Time present;
    std::uint32_t worker;
    Outbox* outbox;
    const Control* control;
    /// The least delay between the worker's own models.
    Duration lookahead;
    /// Of the first window. Later ones hold about as many events as there are models.
    Duration width;
    /// Takes over a block for another worker, and returns whether there is room for more.
    std::function<bool(std::uint32_t to, Tag arrival, MessageBlock* block)> send;
    std::size_t max_message_bytes;
    /// A window ends early once it has sent this much to other workers.
    std::int64_t most_sent_bytes;
  };

  struct Tally {
    std::uint64_t windows = 0;
    std::uint64_t transitions = 0;
    /// The models whose first event in a window was at the same instant as that of the one before.
    std::uint64_t coincidences = 0;
  };

  explicit WindowSimulator(Setup setup);

  /// No event is earlier.
  [[nodiscard]] Time next() const {
    return std::min({timers_.bound(), next_near_, table_->agenda().next().time});
  }
  /// The latest instant at which a model has had an event.
  [[nodiscard]] Time furthest() const { return furthest_; }
  [[nodiscard]] Tally take_tally() { return std::exchange(tally_, {}); }

  /// Takes over a block for the first step of an instant that no window has reached.
  void post(Time time, MessageBlock* block) {
    if (time < near_until_) {
      near_.push_back({time, block});
      next_near_ = Duration::from_ns(std::min(next_near_.count(), time.count()));
    } else {
      table_->agenda().post({time}, block);
    }
  }

  /// Handles a window that begins at `next()`. No message from elsewhere may come before `horizon`.
  /// A stop or a `Fault` ends it after the instant in which that was met, though some models may by
  /// then be further.
  void take_window(Time horizon);

  /// Leaves all messages on the agenda, and returns the timers. Nothing else may follow.
  [[nodiscard]] std::vector<RunningTimer> hand_back();

 private:
  struct DueBlock {
    Time time;
    MessageBlock* block;
  };

  struct Arrival {
    Time time;
    Envelope* envelope;  // Null once it has been delivered.
    std::uint32_t next;  // Another for the same model.
  };

  void gather();
  void add_arrivals(DueBlock due);

  template <bool HasTimer>
  void run_models(std::size_t first, std::size_t end);
  Time run_model(std::uint32_t index, Atomic& model);
  std::uint32_t sort_arrivals(std::uint32_t newest);
  void emit(Atomic& model, Tag step);
  void dispatch(Tag step);
  void send(std::uint32_t to, Tag arrival, MessageBlock* block);
  Time transit(std::uint32_t index, Atomic& model, Time now, Time due, Envelope* inbox);
  void cut_after(Time time, bool is_burst);
  void keep_fault(std::uint32_t index);
  void release_blocks();
  void return_undelivered();
  void flush_near();
  void adapt_width(bool was_cut, std::uint64_t transitions);

  ModelTable* table_;
  std::uint32_t worker_;
  Outbox* outbox_;
  const Control* control_;
  std::function<bool(std::uint32_t, Tag, MessageBlock*)> send_;
  std::size_t max_message_bytes_;
  std::int64_t most_sent_bytes_;
  Duration lookahead_;
  Duration width_;
  TimerTree timers_;

  // Blocks for the next window or two need no order. Those of the agenda are the older.
  std::vector<DueBlock> near_;
  Time near_until_;
  Time next_near_ = infinity;

  // Of the window in progress.
  Time start_;
  Time limit_;
  std::int64_t sent_bytes_ = 0;
  std::vector<MessageBlock*> blocks_;
  std::vector<MessageBlock*> opened_;
  ModelSet receivers_;
  std::vector<Arrival> arrivals_{{infinity, nullptr, 0}};  // The first ends every list.
  std::vector<std::uint32_t> newest_;                      // By model: its last arrival.
  std::vector<std::uint32_t> order_;  // The models that have events: first those with timers.
  std::vector<Atomic*> turns_;        // Likewise.
  std::size_t with_timers_ = 0;
  std::size_t with_events_ = 0;
  std::vector<std::uint32_t> sorting_;
  bool has_boxes_ = false;
  Tag step_;
  bool in_transition_ = false;
  bool has_room_ = true;
  bool is_stopping_ = false;
  std::optional<Fault> fault_;

  Time furthest_;
  Time last_first_event_;
  Tally tally_;
};

}  // namespace tactus::detail
