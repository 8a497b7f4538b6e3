// What stands at the ends of links: a worker, or the observers. It takes in messages, and tells the
// others how far it has come.
//
// A party never waits. Each call of `turn` does some work or says what it is waiting for, so the
// same code can be driven by a pinned thread or by a simulation of many cores.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "links/mailbox.hpp"
#include "worker/context.hpp"
#include "worker/fault.hpp"

namespace tactus::detail {

struct Turn {
  enum class Outcome : std::uint8_t {
    worked,
    idle,
    halted,  ///< It has work left, and may not go on with it in this run.
    finished,
  };

  Outcome outcome = Outcome::worked;
  /// For an idle party: when it must have another turn at the latest, and what else calls for one.
  WallTime due = infinity;
  Interest interest{};
  /// Whether a thread beside it needs its core meanwhile.
  bool shares_core = false;

  [[nodiscard]] bool is_last() const { return outcome >= Outcome::halted; }

  friend bool operator==(const Turn&, const Turn&) = default;
};

class alignas(cache_line) Party {
 public:
  Party(std::uint32_t index, const Context& context);
  Party(const Party&) = delete;
  Party(Party&&) = delete;
  Party& operator=(const Party&) = delete;
  Party& operator=(Party&&) = delete;
  virtual ~Party() = default;

  /// A failure is kept in `fault()`, and ends the run for all parties after its instant.
  [[nodiscard]] Turn turn();

  // The rest is for its own parts, and for the time between runs, when one thread has all parties.

  /// No outside input that it has yet to take will be for an earlier time.
  void expect_outside_input_from(Time time) { outside_horizon_ = time; }
  /// Tells the others how far it has come.
  void publish();
  /// Tells them again what a suspended simulated core had. Its next turn tells them the rest.
  void repeat(const Bulletin& bulletin, bool is_delayed) {
    mailbox_.repeat(bulletin, is_delayed);
    has_traffic_ = true;
  }
  /// Takes in what the others have sent. Returns whether there was anything.
  bool receive();
  /// The same for all that a run has left on the way, once all have ended it and published.
  virtual void receive_rest() { receive(); }
  /// The runs before it handled every event before `from`.
  virtual void begin_run(Time from);
  /// Its thread has come to rest.
  virtual void end_run() {}

  /// The earliest step in which it has work, if it receives nothing.
  [[nodiscard]] virtual Tag floor() const = 0;
  /// Whether it has work that was due before then, even if that is for a later step.
  [[nodiscard]] virtual bool has_work_before(Time time) const { return floor().time < time; }
  [[nodiscard]] virtual Time present() const = 0;
  /// The first time of which it has handled nothing.
  [[nodiscard]] virtual Time unreached() const = 0;
  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }
  [[nodiscard]] std::uint32_t index() const { return index_; }
  [[nodiscard]] Clock& clock() { return clock_; }
  [[nodiscard]] Mailbox& mailbox() { return mailbox_; }
  [[nodiscard]] const Mailbox& mailbox() const { return mailbox_; }

  virtual void add_to(RecordedRun& /*recorded*/) const {}
  /// What it has yet to do. It is not changed by that.
  virtual void add_to(SnapshotWriter& snapshot) = 0;

 protected:
  [[nodiscard]] virtual Turn advance() = 0;
  /// Takes over a block that is meant for it.
  virtual void post(Tag tag, MessageBlock* block) = 0;
  /// It has failed, and takes no more steps.
  virtual Turn leave_after(const Fault& /*fault*/) { return {Turn::Outcome::finished}; }

  /// Calls `work` outside a turn, and keeps what it throws in `fault()`.
  template <class Work>
  void guard(Work work) {
    try {
      work();
    } catch (...) {
      keep_fault();
    }
  }

  /// Copies a block into the next batch for an exit. False if no link leads there.
  [[nodiscard]] bool stage(std::uint32_t exit, Tag arrival, MessageBlock& block) {
    SendingEnd* const end = end_to_[exit];
    if (end == nullptr) return false;
    is_backlog_due_ |= end->stage(arrival, block);
    has_traffic_ = true;
    return true;
  }
  /// A party to which it has no link has too many messages.
  void note_overfilled() { is_backlog_due_ = has_overfilled_ = true; }
  /// Whether the other parties are within the limit on messages, as far as it has had to look.
  [[nodiscard]] bool has_room() { return !is_backlog_due_ || check_backlog(); }
  /// Throws if its own messages have outgrown their limit.
  void check_pool() const {
    if (pool_.bytes_in_use() > max_message_bytes_) refuse_messages();
  }
  [[noreturn]] void refuse_messages() const;

  [[nodiscard]] Time outside_horizon() const { return outside_horizon_; }
  /// For a party whose input bound the others cannot see. Its notices then allow for outside
  /// input, and are renewed when that horizon has moved on by more than `stride`.
  void tell_outside_horizon_every(Duration stride) { outside_stride_ = stride; }

  [[nodiscard]] bool has_news() const { return has_news(floor()); }
  /// Publishes if anything has changed. Throws if messages have outgrown their limit.
  void publish_news();
  /// Takes in messages, and looks as far as it can. Idle unless that has brought news, or no
  /// message can come any more for a step before `need`.
  [[nodiscard]] Turn await_horizon(Tag need);
  /// For a party with no event left before the end: it must stay until nothing can reach it.
  [[nodiscard]] Turn wind_down(Time end);

  [[nodiscard]] std::size_t max_message_bytes() const { return max_message_bytes_; }
  [[nodiscard]] BlockPool& pool() { return pool_; }
  [[nodiscard]] Control& control() const { return *control_; }

 private:
  [[nodiscard]] bool has_news(Tag floor) const {
    return has_traffic_ || floor != published_floor_ || outside_horizon_ > outside_news_due_;
  }
  void announce(Tag floor);
  [[nodiscard]] Tag bound(Tag floor) const;
  [[nodiscard]] bool check_backlog();
  const Fault& keep_fault();

  std::uint32_t index_;
  Control* control_;
  std::size_t max_message_bytes_;
  Clock clock_;
  BlockPool pool_;
  Mailbox mailbox_;
  std::vector<SendingEnd*> end_to_;  // By exit.
  RemoteLinks* remote_;
  bool has_traffic_ = false;  // Whether it has sent or received since it last published.
  bool is_backlog_due_ = false;
  bool has_overfilled_ = false;
  Tag published_floor_;
  Time outside_horizon_ = infinity;
  std::optional<Duration> outside_stride_;
  Time outside_news_due_ = infinity;
  std::optional<Fault> fault_;
};

}  // namespace tactus::detail
