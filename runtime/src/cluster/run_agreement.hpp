// What the ranks agree on around a run: when it begins, how far it came, what failed, and the
// report.
#pragma once

#include <optional>
#include <string>
#include <tactus/error.hpp>
#include <tactus/report.hpp>

#include "cluster/communicator.hpp"
#include "worker/fault.hpp"
#include "worker/resting_state.hpp"

namespace tactus::detail {

/// Sets the clocks. Returns a window that covers them and the network.
[[nodiscard]] Duration agree_on_window(Communicator& communicator, Duration usual);

/// Returns whether any rank has been stopped. Throws `SetupError` if they have different ends.
[[nodiscard]] bool agree_to_run(Communicator& communicator, Time end, bool is_stopped);

/// On the cluster's clock, and late enough for every rank to have heard of it.
[[nodiscard]] WallTime agree_on_epoch(Communicator& communicator, Duration head_start);

[[nodiscard]] RestingState agree_on_resting_state(Communicator& communicator,
                                                  const RestingState& own);

/// Each rank gives its first fault and what it would throw for that, if it has one. Returns if the
/// first of all is its own or there is none, and otherwise throws that one's error.
void agree_on_fault(Communicator& communicator, const Fault* fault, const std::exception* error);

/// Rank 0 gets all of it, and the others all but the models' profiles.
[[nodiscard]] Report merge_reports(Communicator& communicator, Report own);

}  // namespace tactus::detail
