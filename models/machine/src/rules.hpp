// Where a bag of inputs takes a machine.
#pragma once

#include <algorithm>
#include <optional>
#include <tactus/machine/design.hpp>
#include <utility>

namespace tactus::machine {

/// A port, and the state that it leads to.
using Rule = std::pair<std::size_t, std::size_t>;

/// The last rule that is applied, if any. `is_in_bag(port)` tells which ports have a value.
/// `model` is a `Design::Model` or a `RuleTable`.
template <class Model, class IsInBag>
std::optional<Rule> rule_for(const Model& model, std::size_t state, IsInBag is_in_bag) {
  std::optional<Rule> applied;
  for (;;) {
    const auto& rules = model.states[state].on;
    const auto rule = std::ranges::find_if(rules, [&](const Rule& each) {
      return (!applied || each.first > applied->first) && is_in_bag(each.first);
    });
    if (rule == rules.end()) return applied;
    applied = *rule;
    state = rule->second;
    if (!model.takes_every_port || !model.states[state].after.is_infinite()) return applied;
  }
}

}  // namespace tactus::machine
