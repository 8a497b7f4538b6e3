// Saves or restores one atomic model.
#pragma once

#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>

#include "worker/snapshot.hpp"

namespace tactus::detail {

/// Its own members, its stream, its statistics and its timer. Throws `Error` that begins with its
/// path.
void transfer_model(Archive& archive, Atomic& model, Timer& timer);

}  // namespace tactus::detail
