// The analysis of states that start when their transitions end.
//
// Their times then depend on the schedule, so the synchronisation equations say nothing, and the
// schedule itself is followed until it ends or repeats.
#pragma once

#include "analysis/model_index.hpp"

namespace tactus::machine {

/// The question must have a placement, and the analysis its names and its states' own bounds.
void analyze_at_completion(const ModelIndex& models, const Question& question, Analysis& analysis);

/// As a sentence.
[[nodiscard]] std::string describe_late_chain(const ChainReport& chain);

}  // namespace tactus::machine
