// What a model's `InputTerms` say that an input can do to it.
#pragma once

#include <tactus/state.hpp>

#include "admission/terms.hpp"

namespace tactus::detail {

struct InputProfile {
  InputProfile() = default;
  InputProfile(InputTerms given, bool is_simulated)
      : terms{std::move(given)},
        is_declared{terms.wcet > Duration{} || terms.work || terms.reaction != nullptr ||
                    !terms.other_reactions.empty()},
        most_cost{std::max(terms.wcet, terms.work.value_or(Duration{}))},
        least_cost{terms.work.value_or(is_simulated ? terms.wcet : Duration{})} {
    bool has_others = false;
    for_each_reaction([&](const State& state) {
      has_others |= &state != terms.reaction;
      const Upcoming first = first_mandatory(Terms::of(state), {});
      if (first.release.is_infinite()) return;
      reacts = true;
      least_advance = std::min(least_advance, first.release);
      least_reaction_cost = std::min(
          least_reaction_cost, first.terms ? first.terms->least_cost(is_simulated) : Duration{});
    });
    if (terms.reaction == nullptr || has_others || most_cost > Duration{}) return;
    const Terms reaction = Terms::of(*terms.reaction);
    is_memoryless = reaction.is_mandatory() && reaction.next.advance() == Duration{} &&
                    !reaction.next.is_preemptible() && !reaction.following().ends();
  }

  template <class Visit>
  void for_each_reaction(Visit visit) const {
    if (terms.reaction != nullptr) visit(*terms.reaction);
    for (const State* state : terms.other_reactions) {
      if (state != nullptr) visit(*state);
    }
  }

  [[nodiscard]] bool lists(const State* state) const {
    return state != nullptr &&
           (state == terms.reaction || std::ranges::count(terms.other_reactions, state) > 0);
  }

  InputTerms terms;
  bool is_declared = false;
  /// Of taking a bag.
  Duration most_cost;
  Duration least_cost;
  /// Whether an input can lead to a mandatory computation, and at least how soon and how costly.
  bool reacts = false;
  Duration least_advance = infinity;
  Duration least_reaction_cost = infinity;
  /// Each input costs nothing, and releases the one reaction at once, after which the model is
  /// passive. So taking it late changes nothing but when that runs.
  bool is_memoryless = false;
};

}  // namespace tactus::detail
