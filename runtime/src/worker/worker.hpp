// A party that runs models. The workers of every mode have an outbox, and may have activities.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/report.hpp>
#include <vector>

#include "admission/outlook_writer.hpp"
#include "events/outbox.hpp"
#include "profile/profiler.hpp"
#include "worker/party.hpp"

namespace tactus::detail {

class Worker : public Party {
 public:
  Worker(std::uint32_t index, const Context& context);

  /// For a route. `exit` is a party's number, or its urgent one.
  [[nodiscard]] BlockWriter& writer(std::uint32_t exit, Duration delay) {
    if (exit == index()) own_lookahead_ = std::min(own_lookahead_, delay);
    return outbox_.writer(exit, delay);
  }
  /// Sends what no model did, as if from the step `tag`.
  void admit(const AnyMessage& message, std::span<const InputTarget> targets, Tag tag);
  void count_outside_inputs(std::size_t count) { outside_inputs_ += count; }
  void count_late(std::size_t count) { late_ += count; }
  void start();
  /// Once all have started, if admission needs more than their links can tell.
  virtual void share_outlooks(const std::vector<std::vector<ModelId>>& /*ids_on*/,
                              OutlookBoard& /*board*/) {}

  /// When `floor()` is `never`: whether a timer or a message is left for after model time has run
  /// out.
  [[nodiscard]] virtual bool has_events_beyond_time() const = 0;
  /// Whether a snapshot can have its models at different times, and in the middle of their jobs.
  [[nodiscard]] virtual bool can_hand_over_backlog() const { return false; }
  /// Whether a thread has run an output whose messages it has yet to send. That may have changed
  /// the model, and so cannot be done again after a snapshot.
  [[nodiscard]] virtual bool has_output_to_send() const { return false; }
  /// If it has halted in place of starting a job: when that was due.
  [[nodiscard]] virtual std::optional<Time> halted_at() const { return std::nullopt; }
  /// Accounts for the time until its simulated core was suspended. It changes no schedule.
  virtual void note_suspension(WallTime /*now*/) {}
  /// Once it has begun a run from a snapshot of such a core, with the same models.
  virtual void resume_decisions(const CoreState& /*state*/) {}
  /// Null if its models have none.
  [[nodiscard]] Activities* activities() const { return activities_.get(); }

  using Party::add_to;
  virtual void add_to(Report& report) const;
  /// The computations that have been released and are not over, which a snapshot leaves for the
  /// next engine to count.
  virtual void add_ready_jobs(Report& /*report*/) const {}
  /// For a message that is on its way to it: see `withhold`.
  virtual void add_to(RecordedRun& /*recorded*/, Tag /*tag*/, const Envelope& /*envelope*/) const {}
  virtual void add_profile(std::vector<Profiler>& /*profiles*/) const {}

 protected:
  virtual void start_models() = 0;
  /// It has failed, and has sent all that it will.
  virtual Turn after_fault() { return {Turn::Outcome::finished}; }
  /// Copies a block for a worker to which it has no link. False if that has too many.
  virtual bool stage_without_link(std::uint32_t to, Tag arrival, MessageBlock& block);

  /// Models may send from `open_outbox` until `dispatch`.
  void open_outbox() {
    if (!has_room()) refuse_messages();
    outbox_.open();
  }
  void dispatch(Tag sent_in);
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

  /// The least delay of the routes between its own models.
  [[nodiscard]] Duration own_lookahead() const { return own_lookahead_; }
  [[nodiscard]] Outbox& outbox() { return outbox_; }

 private:
  Turn leave_after(const Fault& fault) final;

  Outbox outbox_;
  std::vector<std::uint8_t> leads_to_observers_;  // By exit.
  Chains* chains_;
  OutlookWriter* outlook_writer_ = nullptr;
  Duration own_lookahead_ = infinity;
  std::uint64_t sent_ = 0;
  std::uint64_t outside_inputs_ = 0;
  std::uint64_t late_ = 0;
  std::unique_ptr<Activities> activities_;
};

}  // namespace tactus::detail
