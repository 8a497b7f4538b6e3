// A state as the admission controller sees it, with what follows it.
#pragma once

#include <tactus/options.hpp>
#include <tactus/state.hpp>

#include "host/pace.hpp"

namespace tactus::detail {

struct Terms {
  Next next = passive();
  /// The WCET, declared or learnt.
  Duration cost;
  /// A state that is not declared is taken to repeat, unless an input started it.
  bool repeats = false;

  /// `learnt` stands in for a WCET that is not declared.
  [[nodiscard]] static Terms of(const Next& next, Duration learnt, bool repeats) {
    return {next, next.wcet() > Duration{} ? next.wcet() : learnt, repeats};
  }

  [[nodiscard]] bool ends() const { return !next.advance().is_infinite(); }
  /// Whether it can miss a deadline, or make another miss.
  [[nodiscard]] bool must_be_planned_for() const {
    return ends() && !next.is_optional() && (cost > Duration{} || !next.deadline().is_infinite());
  }

  [[nodiscard]] Terms following() const {
    const State* const state = next.state();
    if (state == nullptr) return repeats ? *this : Terms{};
    if (state->next == nullptr) return {};
    return of(enter(*state->next), state->next->work.value_or(Duration{}), true);
  }
};

/// How many states ahead a model's own future is followed.
inline constexpr int max_chain = 64;

/// What all parts of one worker's controller go by.
struct Rules {
  const Options* options;
  const Pace* pace;
  /// The runtime's own cost for each job, and how early mandatory work is planned to end.
  /// Both are zero on a simulated clock.
  Duration overhead;
  Duration margin;

  [[nodiscard]] bool anchors_at_completion() const { return options->anchor == Anchor::completion; }
};

}  // namespace tactus::detail
