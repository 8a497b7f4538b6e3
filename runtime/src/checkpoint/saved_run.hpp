// The contents of a checkpoint, and how they are made from a model and put back in one.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <tactus/coupled.hpp>

#include "plan/plan.hpp"
#include "worker/snapshot.hpp"

namespace tactus::detail {

struct SavedRun {
  /// Of its file, for messages.
  std::string name = "the checkpoint";
  Time time;
  std::uint64_t seed = 0;
  std::string attachment;
  /// The structure, and then the models, their messages and their activities.
  std::string model;
  /// Format 2 has the backlog, the chains and the schedulers after those.
  unsigned format = checkpoint_format;

  /// The model's components must have been numbered for the snapshot. Throws `Error`.
  void save(Coupled& top, Snapshot snapshot);
  /// Throws `SetupError`, before it changes anything, if it is of another structure.
  void check_against(Coupled& top) const;
  /// After that. Throws `SetupError`.
  [[nodiscard]] Snapshot restore(Coupled& top) const;

  /// Calls `read`, and turns what that throws into a `SetupError` that names this.
  void reading(const std::function<void()>& read) const;
};

/// Of the ports, couplings and delays of components that have been numbered.
[[nodiscard]] std::uint64_t digest_of_couplings(const std::vector<Component*>& all);

/// Throws `SetupError` if a message that can be under way between two instants has no `Codec`.
void check_that_messages_can_be_saved(const Plan& plan, Anchor anchor);
/// Throws `SetupError` that names the first few of the started models that cannot be saved.
void check_that_models_can_be_saved(Coupled& top);

}  // namespace tactus::detail
