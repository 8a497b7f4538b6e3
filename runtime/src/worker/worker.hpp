// What the workers of every mode have: an outbox, a mailbox and a clock.
//
// A worker never waits. Each call of `turn` does some work or says what it is waiting for, so the
// same code can be driven by a pinned thread or by a simulation of many cores.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "admission/outlook_writer.hpp"
#include "events/outbox.hpp"
#include "links/mailbox.hpp"
#include "profile/profiler.hpp"
#include "worker/context.hpp"
#include "worker/fault.hpp"

namespace tactus::detail {

struct Turn {
  enum class Outcome : std::uint8_t { worked, idle, finished };

  Outcome outcome = Outcome::worked;
  /// For an idle worker: when it must have another turn at the latest, and what else calls for one.
  WallTime due = infinity;
  Interest interest{};
  /// Whether a thread beside it needs its core meanwhile.
  bool shares_core = false;

  friend bool operator==(const Turn&, const Turn&) = default;
};

/// The calling thread's work beside the observers. Returns when it must be called again at the
/// latest.
using CallerWork = std::function<WallTime()>;

class alignas(cache_line) Worker {
 public:
  Worker(std::uint32_t index, const Context& context);
  Worker(const Worker&) = delete;
  Worker(Worker&&) = delete;
  Worker& operator=(const Worker&) = delete;
  Worker& operator=(Worker&&) = delete;
  virtual ~Worker() = default;

  /// A model's failure is kept in `fault()`, and ends the run for all workers after its instant.
  [[nodiscard]] Turn turn();

  // The rest is for its own parts, and for the time between runs, when one thread has all workers.

  /// For a route. `exit` is a party's number, or its urgent one.
  [[nodiscard]] BlockWriter& writer(std::uint32_t exit, Duration delay) {
    if (exit == index_) own_lookahead_ = std::min(own_lookahead_, delay);
    return outbox_.writer(exit, delay);
  }
  /// Sends what no model did, as if from the step `tag`.
  void admit(const AnyMessage& message, std::span<const InputTarget> targets, Tag tag);
  void count_outside_inputs(std::size_t count) { outside_inputs_ += count; }
  void count_late(std::size_t count) { late_ += count; }
  /// No outside input that it has yet to take will be for an earlier time.
  void expect_outside_input_from(Time time) { outside_horizon_ = time; }
  void start();
  /// Tells the others how far it has come.
  void publish();
  /// Takes in what the others have sent. Returns whether there was anything.
  bool receive();
  /// The same for all that a run has left on the way, once all have ended it and published.
  virtual void receive_rest() { receive(); }
  /// Once all have started, if admission needs more than their links can tell.
  virtual void share_outlooks(const std::vector<std::vector<std::uint32_t>>& /*ranks_on*/,
                              OutlookBoard& /*board*/) {}
  /// The runs before it handled every event before `from`.
  virtual void begin_run(Time from);
  /// Its thread has come to rest.
  virtual void end_run() {}
  /// Takes all steps before `time`, whatever the other workers have promised.
  void catch_up(Time time);

  /// The earliest step in which it will send, if it receives nothing.
  [[nodiscard]] virtual Tag floor() const = 0;
  [[nodiscard]] virtual Time present() const = 0;
  /// The first time of which it has handled nothing.
  [[nodiscard]] virtual Time unreached() const = 0;
  /// When `floor()` is `never`: whether a timer or a message is left for after model time has run
  /// out.
  [[nodiscard]] virtual bool has_events_beyond_time() const = 0;
  /// Null if its models have none.
  [[nodiscard]] Activities* activities() const { return activities_.get(); }
  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }
  [[nodiscard]] std::uint32_t index() const { return index_; }
  [[nodiscard]] Clock& clock() { return clock_; }
  [[nodiscard]] Mailbox& mailbox() { return mailbox_; }
  virtual void add_to(Report& report) const;
  virtual void add_to(RecordedRun& /*recorded*/) const {}
  /// Its timers and its messages, between two instants.
  virtual void add_to(SnapshotWriter& snapshot) const = 0;
  virtual void add_profile(std::vector<Profiler>& /*profiles*/) const {}

 protected:
  [[nodiscard]] virtual Turn advance() = 0;
  virtual void start_models() = 0;
  virtual void take_steps_before(Time time) = 0;
  /// Takes over a block for its models.
  virtual void post(Tag tag, MessageBlock* block) = 0;

  /// It has failed, and takes no more steps.
  virtual Turn after_fault() { return {Turn::Outcome::finished}; }
  /// Copies a block for a worker to which it has no link. False if that has too many.
  virtual bool stage_without_link(std::uint32_t to, Tag arrival, MessageBlock& block);

  /// Models may send from `open_outbox` until `dispatch`.
  void open_outbox() {
    if (!has_room()) refuse_messages();
    outbox_.open();
  }
  void dispatch(Tag sent_in);
  /// Whether the other workers are within the limit on messages, as far as it has had to look.
  [[nodiscard]] bool has_room() { return !is_backlog_due_ || check_backlog(); }
  /// Throws if its own messages have outgrown their limit.
  void check_pool() const {
    if (pool_.bytes_in_use() > max_message_bytes_) refuse_messages();
  }
  /// Takes over a block of its pool, for an exit.
  void send(std::uint32_t to, Tag arrival, MessageBlock* block);
  /// From now on, it is told of each block that is sent to a model.
  void count_sends_in(OutlookWriter& writer) { outlook_writer_ = &writer; }

  /// Lets models start and cancel activities during `transitions()`, as of the step that `present`
  /// then holds. Returns the addresses of those activities.
  template <class Transitions>
  std::span<const Address> with_activities(Transitions transitions, const Tag& present = never) {
    if (activities_) activities_->open();
    transitions();
    return activities_ ? activities_->close(present) : std::span<const Address>{};
  }
  [[nodiscard]] Tag next_activity() const { return activities_ ? activities_->next() : never; }
  /// Posts the result that is due then. False if the run was stopped while it waited for that.
  [[nodiscard]] bool post_activity();
  [[nodiscard]] Time outside_horizon() const { return outside_horizon_; }
  /// For a worker whose input bound the others cannot see. Its notices then allow for outside
  /// input, and are renewed when that horizon has moved on by more than `stride`.
  void tell_outside_horizon_every(Duration stride) { outside_stride_ = stride; }

  [[nodiscard]] bool has_news() const { return has_news(floor()); }
  /// Publishes if anything has changed. Throws if messages have outgrown their limit.
  void publish_news();

  /// For a worker with no event left before the end: it must stay until nothing can reach it.
  [[nodiscard]] Turn wind_down(Time end);

  /// The least delay of the routes between its own models.
  [[nodiscard]] Duration own_lookahead() const { return own_lookahead_; }
  [[nodiscard]] Outbox& outbox() { return outbox_; }
  [[nodiscard]] std::size_t max_message_bytes() const { return max_message_bytes_; }
  [[nodiscard]] BlockPool& pool() { return pool_; }
  [[nodiscard]] Control& control() const { return *control_; }
  [[nodiscard]] bool observes() const { return observes_; }

 private:
  [[nodiscard]] bool has_news(Tag floor) const {
    return has_traffic_ || floor != published_floor_ || outside_horizon_ > outside_news_due_;
  }
  void announce(Tag floor);
  [[nodiscard]] Tag bound(Tag floor) const;
  [[nodiscard]] bool check_backlog();
  [[noreturn]] void refuse_messages() const;
  const Fault& keep_fault();
  [[nodiscard]] Turn leave_after(const Fault& fault);
  template <class Work>
  void guard(Work work);

  std::uint32_t index_;
  bool observes_;
  Control* control_;
  std::size_t max_message_bytes_;
  Clock clock_;
  BlockPool pool_;
  Outbox outbox_;
  Mailbox mailbox_;
  std::vector<SendingEnd*> end_to_;               // By exit.
  std::vector<std::uint8_t> leads_to_observers_;  // Likewise.
  RemoteLinks* remote_;
  Chains* chains_;
  OutlookWriter* outlook_writer_ = nullptr;
  bool has_traffic_ = false;  // Whether it has sent or received since it last published.
  bool is_backlog_due_ = false;
  bool has_overfilled_ = false;  // A worker to which it has no link.
  Duration own_lookahead_ = infinity;
  Tag published_floor_;
  std::uint64_t sent_ = 0;
  std::uint64_t outside_inputs_ = 0;
  std::uint64_t late_ = 0;
  Time outside_horizon_ = infinity;
  std::optional<Duration> outside_stride_;
  Time outside_news_due_ = infinity;
  std::unique_ptr<Activities> activities_;
  std::optional<Fault> fault_;
};

}  // namespace tactus::detail
