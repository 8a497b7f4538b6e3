// The workers of one rank and its observers, of the kind that the mode calls for, with all that
// they share. It begins and ends their runs, and answers for them while they are at rest.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "host/node_memory.hpp"
#include "links/lockstep.hpp"
#include "observers/observers.hpp"
#include "preemption/preemption.hpp"
#include "run/attachments.hpp"
#include "run/ranks.hpp"

namespace tactus::detail {

class Workers {
 public:
  /// Makes what they share. Keeps all its arguments but the plan.
  Workers(const Plan& plan, const Attachments& attachments, const Options& options,
          Control& control, const Pace& pace);

  [[nodiscard]] LinkGraph& link_graph() { return link_graph_; }
  [[nodiscard]] std::span<SlackBoard> boards() { return boards_; }
  /// Null in logical mode.
  [[nodiscard]] const Influence* influence() const { return influence_.get(); }

  /// Completes the context, and makes the parties. `cpus` are the workers', if they have any.
  void make(Context context, const Topology& topology, const std::vector<unsigned>& cpus,
            const RecordedRun& blank_recording);
  /// Calls the models' `start()`, or resumes them.
  void start();

  [[nodiscard]] std::span<const std::unique_ptr<Worker>> all() const { return workers_; }
  [[nodiscard]] Observers& observers() const { return *observers_; }
  /// The workers, and then the observers.
  [[nodiscard]] std::span<Party* const> parties() const { return parties_; }
  /// Null if no model has an activity.
  [[nodiscard]] ActivityPool* activity_pool() { return pool_ ? &*pool_ : nullptr; }
  [[nodiscard]] bool has_used_preemption() const { return preemption_.is_used; }

  /// Unless they `can_preempt`, a preemptible computation is run like any other.
  void begin_run(Time from, bool can_preempt);
  /// Brings every message to its party.
  void end_run(Ranks& ranks);

  // While they are at rest.

  /// Of the workers and the observers.
  [[nodiscard]] Time next_event() const;
  [[nodiscard]] Time unreached() const;
  [[nodiscard]] RestingState resting_state() const;
  [[nodiscard]] bool have_running_activities() const;
  /// Throws the error for the fault that a single worker would have met first, on any rank.
  void throw_first_fault(Ranks& ranks) const;
  void add_to(Report& report) const;
  void add_profiles(Report& report) const;

 private:
  [[nodiscard]] bool need_outlooks() const;
  [[noreturn]] void throw_fault(const Party& party, const Fault& fault) const;

  const Options* options_;
  const Attachments* attachments_;
  const Pace* pace_;
  std::unique_ptr<Lockstep> lockstep_;  // Null if the workers have links.
  LinkGraph link_graph_;
  std::unique_ptr<Influence> influence_;
  std::vector<SlackBoard> boards_;
  std::vector<std::vector<ModelId>> ids_on_;  // By worker, outside logical mode.
  std::optional<OutlookBoard> outlooks_;
  NodeMemory node_memory_;
  std::optional<ActivityPool> pool_;  // Before the workers, whose activities it must outlast.
  std::vector<std::unique_ptr<Worker>> workers_;
  std::unique_ptr<Observers> observers_;
  std::vector<Party*> parties_;
  Preemption preemption_;  // After the workers, whose jobs must outlast its threads.
};

}  // namespace tactus::detail
