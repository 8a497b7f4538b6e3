// How one engine's work passes to the next, after a change of structure or from a checkpoint.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "run/attachments.hpp"
#include "worker/worker.hpp"

namespace tactus::detail {

/// Of workers that are between two instants. It numbers the model's components. `inputs` are as
/// `Wiring` has them. Throws `SetupError` if an activity is running on the real clock.
[[nodiscard]] Snapshot take_snapshot(Coupled& top, const Report& report,
                                     std::span<const std::unique_ptr<Worker>> workers,
                                     std::span<InputPort* const> inputs,
                                     const Observers& observers);

/// Calls `change`, and even if that throws, drops what was attached to the models that it removed
/// and counts what it did.
void change_structure(Coupled& top, Attachments& attachments, const std::function<void()>& change);

/// What its dynamic models have counted is in a snapshot now.
void hand_counts_over(Coupled& top);

/// Before a plan that resumes a snapshot. Brings dynamic models up to date, and tells the placement
/// the carried states.
void prepare_to_resume(Coupled& top, Attachments& attachments, bool needs_first_states);

/// The ports of the plan at which the snapshot has messages. Those cannot share a bag.
[[nodiscard]] std::vector<std::uint32_t> inputs_with_messages(const Plan& plan,
                                                              const Snapshot& snapshot);

/// Gives the models the streams that they would start with under that seed.
void reseed(Coupled& top, std::uint64_t seed, Snapshot& snapshot);

void add_counts(Report& report, const Snapshot::Counts& counts);

}  // namespace tactus::detail
