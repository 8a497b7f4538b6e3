// A planned model with its workers, from one run to the next.
#pragma once

#include <memory>
#include <optional>
#include <tactus/options.hpp>
#include <tactus/report.hpp>
#include <vector>

#include "engine/control.hpp"
#include "engine/fabric.hpp"
#include "engine/observers.hpp"
#include "engine/threads.hpp"
#include "engine/wiring.hpp"
#include "engine/worker.hpp"
#include "host/topology.hpp"
#include "plan/plan.hpp"
#include "profile/profiler.hpp"

namespace tactus::detail {

class Engine {
 public:
  /// Wires the plan's models to their workers. Keeps all its arguments but the plan and the script.
  Engine(const Plan& plan, Observers& observers, std::span<const ScriptedInput> script,
         const Options& options, const Topology& topology, Control& control);

  /// Calls the models' `start()`.
  void start();
  [[nodiscard]] Report run_until(Time end);

 private:
  void drive();
  [[nodiscard]] StopReason settle(Time end);
  [[nodiscard]] bool sit_out(Time end);
  void throw_first_fault() const;
  [[nodiscard]] Report report(StopReason reason) const;

  [[nodiscard]] std::span<const std::unique_ptr<Worker>> model_workers() const {
    return std::span{workers_}.first(workers_.size() - 1);
  }

  const Options* options_;
  Control* control_;
  Wiring wiring_;
  Fabric fabric_;
  Pace pace_;
  Profiler profiler_;
  Journal journal_;
  std::unique_ptr<Influence> influence_;
  std::vector<SlackBoard> boards_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::optional<Threads> threads_;  // None in predict mode.
  Time now_;
};

}  // namespace tactus::detail
