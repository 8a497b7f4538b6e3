// What a running machine needs of its design, in a few cache lines beside it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tactus/arena.hpp>
#include <tactus/machine/design.hpp>

#include "rules.hpp"

namespace tactus::machine {

/// A design's lists lie all over the heap, so with many models each would cost a job a cache miss.
/// The members are named as in `Design::Model`.
struct RuleTable {
  struct Row {
    Duration after;
    std::span<const Rule> on;
    std::span<const std::uint32_t> emit;  // The outputs.
    std::uint32_t next = 0;               // The state itself, if it has none.
    bool has_activity = false;
  };

  std::span<const Row> states;
  bool takes_every_port = false;
  bool external_first = false;

  [[nodiscard]] static RuleTable of(const Design::Model& model, Arena& arena) {
    const std::span rows = arena.array<Row>(model.states.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Design::State& state = model.states[i];
      const std::span on = arena.array<Rule>(state.on.size());
      std::ranges::copy(state.on, on.begin());
      const std::span emit = arena.array<std::uint32_t>(state.emit.size());
      std::ranges::transform(state.emit, emit.begin(), [](const auto& sent) {
        return static_cast<std::uint32_t>(sent.first);
      });
      rows[i] = {state.after, on, emit, static_cast<std::uint32_t>(state.next.value_or(i)),
                 state.activity > Duration{}};
    }
    return {rows, model.takes_every_port, model.external_first};
  }
};

}  // namespace tactus::machine
