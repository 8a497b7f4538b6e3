// A planned model with its workers, from one run to the next.
#pragma once

#include <memory>
#include <optional>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "cluster/relay.hpp"
#include "engine/boundary.hpp"
#include "engine/census.hpp"
#include "engine/control.hpp"
#include "engine/fabric.hpp"
#include "engine/feeder.hpp"
#include "engine/threads.hpp"
#include "engine/wiring.hpp"
#include "engine/worker.hpp"
#include "host/topology.hpp"
#include "plan/plan.hpp"
#include "profile/profiler.hpp"

namespace tactus::detail {

class Engine {
 public:
  /// Wires the plan's models to their workers. Keeps all its arguments but the plan.
  Engine(const Plan& plan, Boundary& boundary, const Options& options, const Topology& topology,
         Control& control);

  /// Calls the models' `start()`.
  void start();
  void run_until(Time end);
  /// With no end, the next instant or all that the clock has reached.
  void step(std::optional<Time> end);

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool was_stopped() const { return reason_ == StopReason::stopped; }
  [[nodiscard]] Time next_event() const;
  [[nodiscard]] Report report() const { return merged_ ? *merged_ : own_report(); }
  /// Of a run that is recorded or replayed.
  [[nodiscard]] Tape tape() const;
  [[nodiscard]] const Tracer* tracer() const { return tracer_.get(); }

 private:
  enum class Driver : std::uint8_t { threads, caller };

  void hire_workers(const Plan& plan, const Topology& topology);
  void run(Time end, Driver driver);
  void drive(Driver driver);
  void take_epoch();
  [[nodiscard]] Census take_census() const;
  [[nodiscard]] bool goes_on(const Census& census, Time end, Driver driver);
  void settle(const Census& census, Time end, Driver driver);
  void merge_with_other_ranks();
  [[nodiscard]] Report own_report() const;
  [[nodiscard]] bool sit_out(Time end);
  [[nodiscard]] bool expects_outside_input() const;
  void check_replay() const;
  void throw_first_fault() const;
  [[noreturn]] void throw_fault(const Worker& worker, const Fault& fault) const;

  [[nodiscard]] bool is_real() const { return options_->mode == Mode::realtime; }
  [[nodiscard]] std::span<const std::unique_ptr<Worker>> model_workers() const {
    return std::span{workers_}.first(workers_.size() - 1);
  }

  const Options* options_;
  Control* control_;
  Boundary* boundary_;
  Exchange* exchange_;  // Null without a cluster.
  Duration window_;
  Wiring wiring_;
  Fabric fabric_;
  Pace pace_;
  /// Whether `pace_` still holds, as it does from step to step.
  bool has_epoch_ = false;
  Profiler profiler_;
  Journal journal_;
  std::unique_ptr<Tracer> tracer_;
  std::unique_ptr<Influence> influence_;
  std::vector<SlackBoard> boards_;
  std::unique_ptr<Relay> relay_;
  std::optional<Report> merged_;
  Tape blank_tape_;
  std::optional<Feeder> feeder_;      // None on the real clock.
  std::optional<Threads> threads_;    // None in predict mode.
  std::optional<ActivityPool> pool_;  // Before the workers, whose activities it must outlast.
  std::vector<std::unique_ptr<Worker>> workers_;
  Time now_;
  StopReason reason_ = StopReason::until;
};

}  // namespace tactus::detail
