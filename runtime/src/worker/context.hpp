// What all workers of a runtime refer to.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <tactus/options.hpp>
#include <vector>

#include "admission/influence.hpp"
#include "admission/slack_board.hpp"
#include "chains/chains.hpp"
#include "events/shared_bag.hpp"
#include "host/pace.hpp"
#include "io/activities.hpp"
#include "links/control.hpp"
#include "links/link_graph.hpp"
#include "links/remote_links.hpp"
#include "profile/journal.hpp"
#include "profile/tracer.hpp"
#include "profile/transition_log.hpp"
#include "recording/recorded_run.hpp"
#include "worker/first_state.hpp"
#include "worker/input_target.hpp"
#include "worker/snapshot.hpp"

namespace tactus::detail {

struct Context {
  const Options* options;
  const Plan* plan;
  Control* control;
  const Pace* pace;
  std::span<InputPort* const> inputs;
  std::span<const InletRoute> inlet_routes;
  std::span<const std::vector<Activities::Member>> activities;           // By worker.
  std::span<const std::vector<std::unique_ptr<SharedBag>>> shared_bags;  // By worker.
  RemoteLinks* remote;                                                   // Null without a cluster.
  const Snapshot* resumed;  // Null unless it goes on from one.
  bool allows_checkpoints;
  // Not in logical mode.
  Duration window;
  std::optional<std::size_t> max_recorded_bytes;
  const FirstStates* first_states;

  // From `Records`. Each is null unless it has been asked for.
  Journal* journal = nullptr;
  TransitionLog* log = nullptr;
  Tracer* tracer = nullptr;
  Chains* chains = nullptr;

  // From `Workers`.
  std::span<const std::vector<Atomic*>> models{};  // By worker.
  LinkGraph* link_graph = nullptr;
  ActivityPool* pool = nullptr;
  Influence* influence = nullptr;  // Null in logical mode.
  std::span<SlackBoard> boards{};

  [[nodiscard]] Track* track(std::uint32_t worker) const {
    return tracer != nullptr ? tracer->track(worker) : nullptr;
  }
};

}  // namespace tactus::detail
