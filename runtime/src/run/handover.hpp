// How one engine's work passes to the next, after a change of structure or from a checkpoint.
#pragma once

#include <functional>
#include <vector>

#include "run/attachments.hpp"

namespace tactus::detail {

/// A digest of all that a worker's own state depends on: the model's structure, its outside inputs
/// and the options. A model that has been added since the components were numbered changes it.
[[nodiscard]] std::uint64_t setting_of(Coupled& top, const Attachments& attachments,
                                       const Options& options);

/// Calls `change`, and even if that throws, drops what was attached to the models that it removed
/// and counts what it did.
void change_structure(Coupled& top, Attachments& attachments, const std::function<void()>& change);

/// What its dynamic models have counted is in a snapshot now.
void hand_counts_over(Coupled& top);

/// Before a plan that resumes a snapshot. Drops what does not hold for this model and these
/// options, brings dynamic models and statistics up to date, and tells the placement the carried
/// states. `cores` limits the number of workers if the options leave it open.
void prepare_to_resume(Coupled& top, Attachments& attachments, const Options& options,
                       unsigned cores);

/// The ports of the plan at which the snapshot has messages. Those cannot share a bag.
[[nodiscard]] std::vector<std::uint32_t> inputs_with_messages(const Plan& plan,
                                                              const Snapshot& snapshot);

/// Gives the models the streams that they would start with under that seed.
void reseed(Coupled& top, std::uint64_t seed, Snapshot& snapshot);

void add_counts(Report& report, const Snapshot::Counts& counts);

}  // namespace tactus::detail
