// All that the application has attached to a model.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/inlet_queue.hpp"
#include "observers/observer_list.hpp"
#include "recording/recorded_run.hpp"
#include "worker/first_state.hpp"
#include "worker/snapshot.hpp"

namespace tactus::detail {

struct ScriptedInput {
  const InputPort* port;
  Time time;
  AnyMessage message;
};

struct Attachments {
  ObserverList observers;
  std::vector<ScriptedInput> script;
  std::vector<std::shared_ptr<InletQueue>> inlets;
  /// In a cluster, by inlet: what other ranks have sent on it.
  std::vector<std::shared_ptr<InletQueue>> forwarded_inlets;
  /// Set if the runs are recorded.
  std::optional<std::size_t> max_recorded_bytes;
  /// Set if they are a replay.
  std::shared_ptr<const RecordedRun> recorded;
  std::optional<TraceOptions> trace;
  /// Whether other ranks of a cluster have the same CPUs.
  bool shares_cpus = false;
  /// From the set-up, for every report.
  std::vector<std::string> warnings;
  /// Of the models that were started for the placement.
  FirstStates first_states;
  /// Set until an engine has taken it over.
  std::optional<Snapshot> resumed;
  bool allows_checkpoints = false;

  [[nodiscard]] ExternalPorts external_ports() const {
    ExternalPorts external_ports{observers.ports(), {}, {}, observers.ranks()};
    for (const ScriptedInput& input : script) external_ports.scripted.push_back(input.port);
    for (const auto& inlet : inlets) external_ports.inlets.push_back(&inlet->port());
    return external_ports;
  }
};

}  // namespace tactus::detail
