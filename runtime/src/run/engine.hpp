// A planned model with its workers, from one run to the next.
#pragma once

#include <memory>
#include <optional>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "cluster/merged_trace.hpp"
#include "cluster/relay.hpp"
#include "host/node_memory.hpp"
#include "host/topology.hpp"
#include "links/control.hpp"
#include "links/link_graph.hpp"
#include "links/lockstep.hpp"
#include "plan/plan.hpp"
#include "preemption/preemption.hpp"
#include "run/attachments.hpp"
#include "run/paused_inputs.hpp"
#include "run/wiring.hpp"
#include "run/worker_threads.hpp"
#include "worker/resting_state.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

class Executive;

class Engine {
 public:
  /// Wires the plan's models to their workers. Keeps all its arguments but the plan.
  Engine(const Plan& plan, Attachments& attachments, const Options& options,
         const Topology& topology, Control& control);

  /// Calls the models' `start()`.
  void start();
  /// Throws `SetupError` in a child of fork(), if it has threads that outlast a run.
  void refuse_if_forked() const;
  void run_until(Time end);
  /// With no end, the next instant or all that the clock has reached.
  void step(std::optional<Time> end);

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool was_stopped() const { return reason_ == StopReason::stopped; }
  [[nodiscard]] Time next_event() const;
  [[nodiscard]] Report report() const { return merged_ ? *merged_ : own_report(); }
  /// The first time of which no worker has handled anything. After a stop it can be later than
  /// `now()`.
  [[nodiscard]] Time unreached() const;
  /// Whether every model has come equally far, and is between two instants.
  [[nodiscard]] bool is_between_instants() const { return now_ >= uneven_until_; }
  [[nodiscard]] Snapshot snapshot(Coupled& top) const;
  /// All the ranks of a cluster call these together.
  [[nodiscard]] RecordedRun recording();
  Time write_trace(std::ostream& out);

 private:
  enum class Driver : std::uint8_t { threads, caller };

  void find_models_that_report(const Plan& plan);
  void join_ranks(const Plan& plan);
  void make_workers(const Plan& plan, const Topology& topology);
  [[nodiscard]] bool needs_outlooks() const;
  void add_profiles(Report& report) const;
  template <class Visit>
  void for_each_journal(Visit visit);
  void run(Time end, Driver driver);
  [[nodiscard]] RestingState run_through_pauses(Time end, Driver driver);
  void post_inputs(PausedInputs& inputs);
  void drive(Driver driver);
  void take_epoch();
  void set_pace(const Pace& pace, Time end);
  [[nodiscard]] RestingState resting_state() const;
  [[nodiscard]] bool goes_on(const RestingState& resting, Time end, Driver driver);
  void settle(const RestingState& resting, Time end, Driver driver);
  void merge_with_other_ranks();
  [[nodiscard]] Report own_report() const;
  [[nodiscard]] bool sit_out(Time end);
  [[nodiscard]] bool expects_outside_input() const;
  [[nodiscard]] RecordedRun recorded() const;
  void check_replay() const;
  void throw_fault_of_run();
  void throw_first_fault() const;
  [[noreturn]] void throw_fault(const Worker& worker, const Fault& fault) const;

  [[nodiscard]] bool is_real() const { return options_->mode == Mode::realtime; }
  [[nodiscard]] std::span<const std::unique_ptr<Worker>> model_workers() const {
    return std::span{workers_}.first(workers_.size() - 1);
  }

  const Options* options_;
  Control* control_;
  Attachments* attachments_;
  Communicator* communicator_;  // Null without a cluster.
  Duration window_;
  Wiring wiring_;
  std::unique_ptr<Lockstep> lockstep_;  // Null if the workers have links.
  LinkGraph link_graph_;
  Pace pace_;
  /// Whether `pace_` still holds, as it does from step to step.
  bool has_epoch_ = false;

  Journal journal_;
  std::unique_ptr<Tracer> tracer_;
  std::unique_ptr<Influence> influence_;
  std::optional<Chains> chains_;
  std::optional<TransitionLog> log_;
  std::vector<const Atomic*> with_statistics_;
  std::vector<const Executive*> executives_;
  // Of the engines before it.
  Time origin_;
  Snapshot::Counts earlier_counts_;
  std::vector<std::string> warnings_;  // Of the plan.
  std::vector<SlackBoard> boards_;
  std::vector<std::vector<std::uint32_t>> ranks_on_;  // By worker.
  std::optional<OutlookBoard> outlooks_;
  std::unique_ptr<Relay> relay_;
  std::optional<Report> merged_;
  // Those of all ranks, once they have been asked for since the last run.
  std::optional<RecordedRun> merged_recording_;
  std::optional<MergedTrace> merged_trace_;
  RecordedRun blank_recording_;
  std::optional<PausedInputs> paused_inputs_;  // None on the real clock.
  std::optional<WorkerThreads> threads_;       // None in predict mode.
  NodeMemory node_memory_;
  std::optional<ActivityPool> pool_;  // Before the workers, whose activities it must outlast.
  std::vector<std::unique_ptr<Worker>> workers_;
  Preemption preemption_;  // After the workers, whose jobs must outlast its threads.
  Time now_;
  /// A stop has left some models ahead of the others, and none was as far as this.
  Time uneven_until_;
  /// Where the real clock goes on from. After a stop, work that is held up by a preemptible
  /// computation can be far behind the rest.
  Time resume_at_;
  StopReason reason_ = StopReason::until;
  bool has_run_out_of_time_ = false;
};

}  // namespace tactus::detail
