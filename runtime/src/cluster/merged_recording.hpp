// One recording from those of all ranks.
#pragma once

#include "cluster/communicator.hpp"
#include "recording/recorded_run.hpp"

namespace tactus::detail {

/// All ranks call it, each with the whole model and with what its own workers recorded.
[[nodiscard]] RecordedRun merge_recordings(Communicator& communicator, RecordedRun own);

}  // namespace tactus::detail
