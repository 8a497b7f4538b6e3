// A planned model, from one run to the next. It takes the parts through a run, and keeps how far
// they have come:
//
//   Workers   run the models, and show values to the observers;
//   Driver    gives them their turns;
//   Ranks     joins them to those of other processes, if there are any;
//   Records   reads and keeps what they write down.
#pragma once

#include <memory>
#include <optional>
#include <tactus/options.hpp>
#include <tactus/report.hpp>

#include "drivers/simulated_cores.hpp"
#include "host/topology.hpp"
#include "run/records.hpp"
#include "run/wiring.hpp"
#include "run/workers.hpp"

namespace tactus::detail {

class Engine {
 public:
  /// Wires the plan's models to their workers. Keeps all its arguments but the plan.
  Engine(const Plan& plan, Attachments& attachments, const Options& options,
         const Topology& topology, Control& control);
  Engine(const Engine&) = delete;
  Engine(Engine&&) = delete;
  Engine& operator=(const Engine&) = delete;
  Engine& operator=(Engine&&) = delete;
  ~Engine();

  /// Calls the models' `start()`, or goes on from the attachments' snapshot.
  void start();
  /// Throws `SetupError` in a child of fork(), if it has threads that outlast a run.
  void refuse_if_forked();
  void run_until(Time end);
  /// With no end, the next instant or all that the clock has reached.
  void step(std::optional<Time> end);
  /// Finishes the backlog of simulated cores, as if no later job would come.
  void drain();
  /// Runs on after a stop, as little as it must for a snapshot.
  void make_fit_for_snapshot();
  /// Runs on until every model is between the same two instants.
  void even_out();

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool was_stopped() const { return reason_ == StopReason::stopped; }
  /// A run gets on only if it goes past this.
  [[nodiscard]] Time next_event() const;
  [[nodiscard]] Report report() const { return merged_ ? *merged_ : own_report(); }
  /// It numbers the model's components.
  [[nodiscard]] Snapshot snapshot(Coupled& top);
  /// All the ranks of a cluster call these together.
  [[nodiscard]] RecordedRun recording();
  Time write_trace(std::ostream& out);

 private:
  void run(Time end, Driver& driver);
  [[nodiscard]] RestingState run_through_pauses(Time end, Driver& driver);
  void post_inputs();
  void drive(Driver& driver);
  void end_suspension();
  void set_pace(const Pace& pace, Time end);
  void settle(const RestingState& resting, Time end, bool is_step);
  [[nodiscard]] bool wait_for_end(Time end);
  void conclude();
  void throw_fault_of_run();
  void check_replay() const;

  [[nodiscard]] bool is_real() const { return options_->mode == Mode::realtime; }
  [[nodiscard]] bool is_suspended() const {
    return simulated_ != nullptr && simulated_->suspended_at();
  }
  [[nodiscard]] Time next_in_transit() const {
    return simulated_ != nullptr ? simulated_->next_in_transit() : infinity;
  }
  [[nodiscard]] bool has_backlog(Time end) const {
    return simulated_ != nullptr && simulated_->has_work_before(end);
  }
  [[nodiscard]] Time unreached() const { return std::max(now_, workers_.unreached()); }
  [[nodiscard]] Time snapshot_time() const;
  [[nodiscard]] RestingState resting_state();
  [[nodiscard]] bool expects_outside_input() const;
  [[nodiscard]] Report settled_report() const;
  [[nodiscard]] Report own_report() const;
  [[nodiscard]] RecordedRun recorded() const;

  const Options* options_;
  Control* control_;
  Attachments* attachments_;
  Wiring wiring_;
  Pace pace_;
  Workers workers_;
  Records records_;
  std::unique_ptr<Ranks> ranks_;
  Duration window_;
  std::unique_ptr<Driver> driver_;
  SimulatedCores* simulated_ = nullptr;        // The driver, in predict mode.
  std::optional<PausedInputs> paused_inputs_;  // None on the real clock.

  Time origin_;  // Where it took over from another engine.
  Time now_;
  StopReason reason_ = StopReason::until;
  /// A stop has left some models ahead of the others, and a run must reach this before a snapshot.
  Time uneven_until_;
  /// Where the real clock goes on from. After a stop, work that is held up by a preemptible
  /// computation can be far behind the rest.
  Time resume_at_;
  /// Whether `pace_` still holds, as it does from step to step.
  bool has_epoch_ = false;
  bool has_run_out_of_time_ = false;
  std::optional<Report> merged_;  // That of all ranks.
};

}  // namespace tactus::detail
