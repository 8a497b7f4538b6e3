// All that the application has attached to a model.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "engine/observers.hpp"
#include "io/inlet_queue.hpp"
#include "replay/tape.hpp"

namespace tactus::detail {

struct ScriptedInput {
  const InputPort* port;
  Time time;
  Cargo cargo;
};

struct Boundary {
  Observers observers;
  std::vector<ScriptedInput> script;
  std::vector<std::shared_ptr<InletQueue>> inlets;
  /// Set if the runs are recorded.
  std::optional<std::size_t> max_recorded_bytes;
  /// Set if they are a replay.
  std::shared_ptr<const Tape> tape;
  std::optional<TraceOptions> trace;
  /// Whether other ranks of a cluster have the same CPUs.
  bool shares_cpus = false;

  [[nodiscard]] Terminals terminals() const {
    Terminals terminals{observers.ports(), {}, {}};
    for (const ScriptedInput& input : script) terminals.scripted.push_back(input.port);
    for (const auto& inlet : inlets) terminals.inlets.push_back(&inlet->port());
    return terminals;
  }
};

}  // namespace tactus::detail
