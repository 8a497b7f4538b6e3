// Ties a tape to the structure of its model.
#include "replay/tape.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/mix.hpp"

namespace tactus::detail {

Tape Tape::blank(const Plan& plan, const Options& options) {
  Tape tape;
  tape.seed = options.seed;
  tape.anchor = options.anchor;
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves)
    tape.models.push_back({leaf.model->path(), {}});
  tape.models.push_back({"observers", {}});
  for (const Wire& wire : plan.wires) {
    const std::uint64_t ends = (std::uint64_t{wire.output} << 32U) | wire.input;
    (wire.to == none ? tape.observed : tape.couplings) +=
        mix(mix(ends) + static_cast<std::uint64_t>(wire.delay.count()));
  }
  return tape;
}

void Tape::check_against(const Tape& blank) const {
  const auto refuse = [](const std::string& difference) {
    throw SetupError{"the recording is of another model: " + difference};
  };
  if (models.size() != blank.models.size()) {
    refuse(fmt::format("it has {} atomic models, and this one has {}", models.size() - 1,
                       blank.models.size() - 1));
  }
  for (std::size_t rank = 0; rank < models.size(); ++rank) {
    if (models[rank].path != blank.models[rank].path)
      refuse(fmt::format("it has {} in place of {}", models[rank].path, blank.models[rank].path));
  }
  if (couplings != blank.couplings) refuse("its ports, couplings or delays differ");
}

}  // namespace tactus::detail
