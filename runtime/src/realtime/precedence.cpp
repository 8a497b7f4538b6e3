// A search backwards along the couplings. It gives a path up once its delays alone make it
// harmless, which in a model with latencies on its couplings is at the first step.
#include "realtime/precedence.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

constexpr std::size_t max_paths = 48;

}  // namespace

Precedence::Precedence(const Plan& plan, std::uint32_t worker, std::size_t models)
    : senders_{models,
               [&](auto add) {
                 for (const Wire& wire : plan.wires) {
                   const Location from = plan.locations[wire.from];
                   const Location to = plan.end_of(wire);
                   if (from.worker == worker && to.worker == worker)
                     add(to.index, Path{from.index, wire.delay});
                 }
               }},
      needs_{models} {
  for (std::size_t model = 0; model < models; ++model)
    std::ranges::sort(senders_.of(model), {}, &Path::delay);
}

std::optional<std::uint32_t> Precedence::blocker_of(std::uint32_t model,
                                                    std::span<const Task> tasks,
                                                    bool heeds_optional) {
  const auto counts = [heeds_optional](const Task& task) {
    return heeds_optional || !task.computes_next() || !task.terms.next.is_optional();
  };
  const Tag need = tasks[model].need();
  reached_.assign(1, {model, {}});
  for (std::size_t i = 0; i < reached_.size(); ++i) {
    for (const Path& hop : senders_.of(reached_[i].from)) {
      const Path path{hop.from, reached_[i].delay + hop.delay};
      if (floor().delayed(path.delay) >= need) break;
      if (tasks[path.from].has_job() && counts(tasks[path.from]) &&
          tasks[path.from].need().delayed(path.delay) < need)
        return path.from;
      const auto is_as_short = [path](Path known) {
        return known.from == path.from && known.delay <= path.delay;
      };
      if (std::ranges::any_of(reached_, is_as_short)) continue;
      if (reached_.size() == max_paths)
        return counts(tasks[needs_.top().model]) ? std::optional{needs_.top().model} : std::nullopt;
      reached_.push_back(path);
    }
  }
  return std::nullopt;
}

}  // namespace tactus::detail
