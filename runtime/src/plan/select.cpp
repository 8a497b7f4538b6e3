// Each coupled model picks among its children, so one walk in those orders ranks all the leaves.
#include "plan/select.hpp"

#include <algorithm>
#include <ranges>
#include <set>
#include <unordered_map>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

std::vector<const Component*> in_select_order(const Coupled& coupled) {
  auto order = Access::select(coupled).value_or(std::vector<const Component*>{});
  const std::set<const Component*> listed{order.begin(), order.end()};
  for (const auto& child : Access::children(coupled)) {
    if (!listed.contains(child.get())) order.push_back(child.get());
  }
  return order;
}

}  // namespace

std::vector<SelectPriority> find_select_priorities(const Hierarchy& hierarchy) {
  const auto selects = [](const Coupled* coupled) { return Access::select(*coupled).has_value(); };
  if (std::ranges::none_of(hierarchy.branches, selects)) return {};

  std::unordered_map<const Component*, SelectPriority> found;
  std::uint32_t groups = 0;
  std::vector<std::pair<const Component*, std::uint32_t>> stack{{hierarchy.branches.front(), none}};
  while (!stack.empty()) {
    auto [model, group] = stack.back();
    stack.pop_back();
    if (const auto* coupled = dynamic_cast<const Coupled*>(model)) {
      if (group == none && selects(coupled)) group = groups++;
      const std::vector<const Component*> order = in_select_order(*coupled);
      for (const Component* child : std::views::reverse(order)) stack.emplace_back(child, group);
    } else {
      found.emplace(model, SelectPriority{group, static_cast<std::uint32_t>(found.size())});
    }
  }

  std::vector<SelectPriority> select_priorities;
  select_priorities.reserve(hierarchy.leaves.size());
  for (const Hierarchy::Leaf& leaf : hierarchy.leaves)
    select_priorities.push_back(found.at(leaf.model));
  return select_priorities;
}

}  // namespace tactus::detail
