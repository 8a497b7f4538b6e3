// A model is on a chain if a sample can both reach it and get from it to the end.
#include "plan/chains.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>

#include "model/access.hpp"
#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

std::set<std::uint32_t> atomic_outputs_behind(const Hierarchy& hierarchy, const Port& output) {
  std::set<std::uint32_t> found;
  std::set<const Port*> seen;
  for (std::vector left{&output}; !left.empty();) {
    const Port& port = *left.back();
    left.pop_back();
    const std::uint32_t index = hierarchy.index_of(port);
    if (hierarchy.ports[index].is_input || !seen.insert(&port).second) continue;
    if (hierarchy.ports[index].leaf != none) {
      found.insert(index);
      continue;
    }
    // NOLINTNEXTLINE(*-static-cast-downcast): it is no leaf
    for (const auto& coupling : Access::couplings(static_cast<const Coupled&>(port.owner()))) {
      if (coupling.to == &port) left.push_back(coupling.from);
    }
  }
  return found;
}

class WireGraph {
 public:
  WireGraph(const Hierarchy& hierarchy, std::span<const Wire> wires)
      : hierarchy_{&hierarchy},
        leaving_{by_end(hierarchy, wires, &Wire::from)},
        entering_{by_end(hierarchy, wires, &Wire::to)} {}

  void complete(ChainPlan& chain) const {
    std::vector<ModelId> first;
    for (const std::uint32_t source : chain.sources) {
      for (const Wire* wire : leaving_.of(leaf_of(source))) {
        if (wire->output == source) first.push_back(wire->to);
      }
    }
    std::vector<ModelId> last(chain.sinks.size());
    std::ranges::transform(chain.sinks, last.begin(), [this](auto port) { return leaf_of(port); });
    const std::set<ModelId> reached = reach(first, leaving_, &Wire::to);
    const std::set<ModelId> leading = reach(last, entering_, &Wire::from);

    for (const ModelId leaf : reached) {
      if (!leading.contains(leaf)) continue;
      chain.leaves.insert(leaf);
      for (const Wire* wire : entering_.of(leaf)) {
        if (reached.contains(wire->from) || chain.sources.contains(wire->output))
          chain.inputs.insert(wire->input);
      }
    }
    const auto ends_there = [&](std::uint32_t port) {
      return std::ranges::count(last, leaf_of(port)) > 0;
    };
    if (chain.leaves.empty() && std::ranges::none_of(chain.sources, ends_there))
      throw SetupError{fmt::format("the chain {} has no couplings that lead from {} to {}",
                                   chain.name, chain.from->path(), chain.to->path())};
    for (const std::uint32_t source : chain.sources) chain.leaves.insert(leaf_of(source));
    for (const ModelId leaf : chain.leaves) {
      for (const Wire* wire : leaving_.of(leaf)) {
        if (chain.inputs.contains(wire->input)) chain.wires.push_back(*wire);
      }
    }
  }

 private:
  using Wires = Adjacency<const Wire*>;

  static Wires by_end(const Hierarchy& hierarchy, std::span<const Wire> wires,
                      ModelId Wire::* end) {
    return {hierarchy.leaves.size(), [&](auto add) {
              for (const Wire& wire : wires) {
                if (wire.to != none) add(wire.*end, &wire);
              }
            }};
  }

  static std::set<ModelId> reach(std::vector<ModelId> left, const Wires& wires,
                                 ModelId Wire::* far_end) {
    std::set<ModelId> reached;
    while (!left.empty()) {
      const ModelId leaf = left.back();
      left.pop_back();
      if (!reached.insert(leaf).second) continue;
      for (const Wire* wire : wires.of(leaf)) left.push_back(wire->*far_end);
    }
    return reached;
  }

  [[nodiscard]] ModelId leaf_of(std::uint32_t port) const { return hierarchy_->ports[port].leaf; }

  const Hierarchy* hierarchy_;
  Wires leaving_;
  Wires entering_;
};

}  // namespace

std::vector<ChainPlan> plan_chains(const Hierarchy& hierarchy, std::span<const Wire> wires) {
  std::vector<ChainPlan> chains;
  std::set<std::string> names;
  for (const Coupled* coupled : hierarchy.branches) {
    // A coupled model may be used many times, so one inside another gives its chains its path.
    for (const auto& [name, from, to, deadline] : Access::chains(*coupled)) {
      const std::string path = coupled->path() + '.' + name;
      chains.push_back({path.substr(hierarchy.branches.front()->path().size() + 1), from, to,
                        deadline, atomic_outputs_behind(hierarchy, *from),
                        atomic_outputs_behind(hierarchy, *to)});
      if (!names.insert(path).second)
        throw SetupError{fmt::format("{}: two chains are named {}", coupled->path(), name)};
    }
  }
  if (chains.empty()) return chains;
  const WireGraph graph{hierarchy, wires};
  for (ChainPlan& chain : chains) graph.complete(chain);
  return chains;
}

}  // namespace tactus::detail
