// Walks a model's hierarchy as it is now, whether or not a runtime could run it.
#pragma once

#include <cstdint>
#include <ranges>
#include <vector>

#include "model/access.hpp"

namespace tactus::detail {

/// Depth first in the order of adding, with each parent before its children.
inline std::vector<Component*> components_of(Component& top) {
  std::vector<Component*> all;
  for (std::vector<Component*> stack{&top}; !stack.empty();) {
    Component& model = *all.emplace_back(stack.back());
    stack.pop_back();
    if (const Coupled* const coupled = Access::as_coupled(model)) {
      for (const auto& child : std::views::reverse(Access::children(*coupled)))
        stack.push_back(child.get());
    }
  }
  return all;
}

/// Gives each its ordinal, and returns them in that order: the atomic models by their `ModelId`s,
/// and then the coupled ones.
inline std::vector<Component*> number_components(Coupled& top) {
  std::vector<Component*> all = components_of(top);
  std::ranges::stable_partition(
      all, [](Component* model) { return Access::identity(*model).is_atomic; });
  for (std::uint32_t ordinal = 0; Component * model : all)
    Access::identity(*model).ordinal = ordinal++;
  return all;
}

/// Null if it has no port of that number.
inline Port* port_at(const Component& model, std::size_t index) {
  const std::span ports = Access::identity(model).ports.entries();
  return index < ports.size() ? ports[index].port_of(model) : nullptr;
}

}  // namespace tactus::detail
