// A depth-first search, which gives up a state for good once all that it leads to has been
// searched.
#include "analysis/dormant_loop.hpp"

#include <algorithm>
#include <set>

namespace tactus::machine {
namespace {

using Node = std::pair<std::uint32_t, std::size_t>;  // A member and its state.

std::vector<Node> successors(const ModelIndex& models, Node node) {
  const Design::State& state = models.state(node.first, node.second);
  std::vector<Node> nodes{{node.first, state.next.value_or(node.second)}};
  for (const Design::Coupling* coupling : models[node.first].couplings) {
    const auto is_sent = [coupling](const auto& sent) { return sent.first == coupling->from.port; };
    if (coupling->delay > Duration{} || std::ranges::none_of(state.emit, is_sent)) continue;
    for (const Design::State& receiving : models.design().models[coupling->to.model].states) {
      for (const auto& [port, then] : receiving.on) {
        if (port == coupling->to.port)
          models.for_each_at(coupling->to, [&](std::uint32_t to) { nodes.emplace_back(to, then); });
      }
    }
  }
  return nodes;
}

}  // namespace

std::vector<Analysis::Place> find_dormant_loop(const ModelIndex& models) {
  struct Visit {
    Node node;
    std::vector<Node> untried;
  };
  std::vector<Visit> path(1);
  for (std::uint32_t member = 0; member < models.size(); ++member) {
    for (std::size_t state = 0; state < models[member].model->states.size(); ++state)
      path[0].untried.emplace_back(member, state);
  }
  std::set<Node> seen;
  std::set<Node> cleared;
  while (!path.empty()) {
    if (path.back().untried.empty()) {
      cleared.insert(path.back().node);
      path.pop_back();
      continue;
    }
    const Node node = path.back().untried.back();
    path.back().untried.pop_back();
    if (models.state(node.first, node.second).after != Duration{} || cleared.contains(node))
      continue;
    if (seen.insert(node).second) {
      path.push_back({node, successors(models, node)});
      continue;
    }
    std::vector<Analysis::Place> loop;
    for (auto visit = std::ranges::find(path.begin() + 1, path.end(), node, &Visit::node);
         visit != path.end(); ++visit)
      loop.push_back(models.place(visit->node.first, visit->node.second));
    return loop;
  }
  return {};
}

}  // namespace tactus::machine
