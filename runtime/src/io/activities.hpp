// The activities of one worker's models. Each running one has an alarm, at which its result becomes
// a message: the deadline at first on the real clock, brought forward when the work ends.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <tactus/activity.hpp>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "events/indexed_heap.hpp"
#include "events/tag.hpp"
#include "host/pace.hpp"
#include "io/activity_pool.hpp"
#include "links/control.hpp"
#include "model/message_copy.hpp"

namespace tactus::detail {

class Activities {
 public:
  struct Member {
    ActivityPort* port;
    Address address;
  };

  struct Setup {
    std::vector<Member> members;
    /// Null in a replay, where the results are on the recording and no work is done.
    ActivityPool* pool;
    /// Null unless they run on the real clock.
    const Pace* pace;
    Control* control;
    std::uint32_t worker;
    /// Whether they take their time from a simulated core.
    bool are_charged = false;
  };

  struct Delivery {
    Tag tag;
    Address address;
    AnyMessage message;
  };

  /// An activity whose end is settled, and only has to come.
  struct Pending {
    Tag alarm;
    Ending ending = Ending::overdue;
    MessageCopy result;
    /// Of one that is charged to a core, whose alarm can still be put off.
    Duration work_left{};
    Tag deadline = never;
    /// As admission control has been told, if that is before the alarm.
    Time earliest = infinity;
  };

  explicit Activities(Setup setup);
  Activities(const Activities&) = delete;
  Activities(Activities&&) = delete;
  Activities& operator=(const Activities&) = delete;
  Activities& operator=(Activities&&) = delete;
  /// Asks the running ones to stop. The pool waits for them.
  ~Activities();

  /// Models may start and cancel from now until `close`.
  void open() { is_open_ = true; }
  /// Carries out what they asked for in the step `present`. Returns the addresses of those
  /// activities, whose earlier results must no longer arrive.
  std::span<const Address> close(Tag present);

  /// In place of `close`: returns a call that asks the same again, of whichever then serves the
  /// ports.
  [[nodiscard]] std::function<void()> defer_requests();

  [[nodiscard]] Tag next() const { return alarms_.least_or(never); }
  /// The result that is due at `next()`. Off the real clock it waits for the work to end, and gives
  /// nothing if the run is stopped meanwhile.
  [[nodiscard]] std::optional<Delivery> take();

  [[nodiscard]] bool are_pending() const { return !alarms_.empty(); }

  /// No result comes to the model before this.
  [[nodiscard]] Time earliest_for(std::uint32_t model) const;

  // For those that are charged to a core. The alarm of one is the earliest that it can end.

  [[nodiscard]] bool are_charged() const { return are_charged_; }
  [[nodiscard]] bool need_core() const { return !unfinished_.empty(); }
  [[nodiscard]] Duration first_work_left() const { return slots_[unfinished_.front()].work_left; }
  /// They have had the core for so long, earliest deadline first.
  void charge(Duration span);
  /// Moves on each alarm that has come too early, given that the core is free `from` then.
  void postpone(Time now, Time from);

  /// On the real clock: whether any work could still end.
  [[nodiscard]] bool are_running() const { return running_ > 0; }
  [[nodiscard]] bool have_ended() const;
  /// Brings the alarms of the work that has ended forward, but not to before `earliest`.
  void collect(Time earliest);

  void add_to(Report& report) const;

  /// Between runs. It waits for work that is off the real clock, and throws `SetupError` if any is
  /// still running on it.
  [[nodiscard]] std::vector<std::pair<const Port*, Pending>> pending() const;
  /// Takes one over from another engine.
  void adopt(const ActivityPort& port, Pending pending);

  /// Whether the transition that the model has just made has asked for one.
  [[nodiscard]] static bool is_starting(const Atomic& model);

 private:
  friend class ActivityPort;

  struct Job;
  struct Endings;

  struct Request {
    ActivityTerms terms;
    ActivityPort::Work work;
  };

  struct Slot {
    Member member;
    bool is_asked = false;
    std::optional<Request> request;
    bool is_pending = false;
    bool is_in_time = false;
    Tag started;
    Tag deadline;
    Time earliest;
    Duration work_left;
    std::shared_ptr<Job> job;
    bool is_stand_in = false;
    Tag stand_in_end;
    std::optional<Pending> adopted;
  };

  static void ask(ActivityPort& port, std::optional<Request> request);
  void launch(std::uint32_t index, Request request, Tag present);
  /// Asks its work to stop, and lets go of it.
  void drop_job(Slot& slot);
  [[nodiscard]] Pending end_of(std::uint32_t index) const;
  void queue_for_core(std::uint32_t index);
  void vacate(std::uint32_t index);

  ActivityPool* pool_;
  const Pace* pace_;
  Control* control_;
  std::uint32_t worker_;
  bool are_charged_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> unfinished_;  // Those with work left, by deadline.
  IndexedHeap<Tag> alarms_;
  std::shared_ptr<Endings> endings_;

  bool is_open_ = false;
  std::vector<std::uint32_t> asked_;
  std::vector<Address> replaced_;
  std::size_t running_ = 0;
  ActivityCounts counts_;
};

}  // namespace tactus::detail
