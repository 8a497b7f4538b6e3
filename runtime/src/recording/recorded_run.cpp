// Ties a recording to the structure of its model.
#include "recording/recorded_run.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/mix.hpp"

namespace tactus::detail {

RecordedRun RecordedRun::blank(const Plan& plan, const Options& options) {
  RecordedRun recorded;
  recorded.seed = options.seed;
  recorded.anchor = options.anchor;
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves)
    recorded.models.push_back({leaf.model->path(), {}});
  recorded.models.push_back({"observers", {}});
  for (const Wire& wire : plan.wires) {
    const std::uint64_t ends = (std::uint64_t{wire.output} << 32U) | wire.input;
    (wire.to == none ? recorded.observed : recorded.couplings) +=
        mix(mix(ends) + static_cast<std::uint64_t>(wire.delay.count()));
  }
  // Observers on several ranks have no one order, which a replay could be held to.
  for (const unsigned rank : plan.observer_ranks) recorded.observed += rank;
  return recorded;
}

void RecordedRun::check_against(const RecordedRun& blank) const {
  const auto refuse = [](const std::string& difference) {
    throw SetupError{"the recording is of another model: " + difference};
  };
  if (models.size() != blank.models.size()) {
    refuse(fmt::format("it has {} atomic models, and this one has {}", models.size() - 1,
                       blank.models.size() - 1));
  }
  for (std::size_t id = 0; id < models.size(); ++id) {
    if (models[id].path != blank.models[id].path)
      refuse(fmt::format("it has {} in place of {}", models[id].path, blank.models[id].path));
  }
  if (couplings != blank.couplings) refuse("its ports, couplings or delays differ");
}

}  // namespace tactus::detail
