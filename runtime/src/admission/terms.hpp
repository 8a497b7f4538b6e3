// A state as the admission controller sees it, with what follows it.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>
#include <tactus/archive.hpp>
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
  /// Whether `following()` can be relied on: it is declared, or has been seen to repeat.
  bool is_predictable = true;
  /// If not, no mandatory work is released sooner than this after its own release.
  Duration least_gap{};

  /// `learnt` stands in for a WCET that is not declared.
  [[nodiscard]] static Terms of(const Next& next, Duration learnt, bool repeats) {
    return {next, next.wcet() > Duration{} ? next.wcet() : learnt, repeats};
  }
  [[nodiscard]] static Terms of(const State& state) {
    return of(enter(state), most_work(state), true);
  }

  [[nodiscard]] static Duration most_work(const State& state) {
    return state.work ? std::max(*state.work, state.max_work.value_or(Duration{})) : Duration{};
  }

  [[nodiscard]] bool ends() const { return !next.advance().is_infinite(); }
  [[nodiscard]] bool is_mandatory() const { return ends() && !next.is_optional(); }

  /// Whether it can miss a deadline, or make another miss.
  [[nodiscard]] bool must_be_planned_for() const {
    return is_mandatory() && (cost > Duration{} || !next.deadline().is_infinite());
  }

  /// On the real clock, only stand-in work is known to take any time.
  [[nodiscard]] Duration least_cost(bool is_simulated) const {
    const Duration otherwise = is_simulated ? next.wcet() : Duration{};
    return next.state() != nullptr ? next.state()->work.value_or(otherwise) : otherwise;
  }
  [[nodiscard]] Duration most_cost() const {
    return next.state() != nullptr ? std::max(cost, most_work(*next.state())) : cost;
  }

  [[nodiscard]] Terms following() const {
    const State* const state = next.state();
    if (state == nullptr) return repeats ? *this : Terms{};
    return state->next != nullptr ? of(*state->next) : Terms{};
  }
};

/// How many states ahead a model's own future is followed.
inline constexpr int max_chain = 64;

/// A computation that a model will release if no input comes.
struct Upcoming {
  Time release = infinity;
  /// Nothing if the state is not known. The release is then the earliest that it can be.
  std::optional<Terms> terms{};
  /// The release of a computation of the same model that must end first, if any.
  Time follows = infinity;
};

/// The first for which `is_wanted(terms)` holds, from a state that began at `start`. If that
/// `is_over`, it does not count itself.
template <class Wanted>
[[nodiscard]] Upcoming first_upcoming(Terms terms, Time start, bool is_over, Wanted is_wanted) {
  const State* const first = terms.next.state();
  Time follows = infinity;
  for (int states = 0; states < max_chain; ++states) {
    if (!terms.ends()) return {};
    start += terms.next.advance();
    if (!is_over || states > 0) {
      if (is_wanted(terms)) return {start, terms, follows};
      if (states > 0 && terms.next.state() == first) return {};
      follows = std::min(follows, start);
    }
    if (!terms.is_predictable) return {start + terms.least_gap, std::nullopt, follows};
    terms = terms.following();
  }
  return {start, std::nullopt, follows};
}

[[nodiscard]] inline Upcoming first_mandatory(const Terms& terms, Time start,
                                              bool is_over = false) {
  return first_upcoming(terms, start, is_over,
                        [](const Terms& each) { return each.is_mandatory(); });
}

/// Calls `visit(terms)` for the state and for those that are declared to follow it.
template <class Visit>
void for_each_in_chain(Terms terms, Visit visit) {
  const State* const first = terms.next.state();
  for (int states = 0; states < max_chain && terms.ends(); ++states) {
    visit(terms);
    terms = terms.following();
    if (terms.next.state() == first) return;
  }
}

/// Calls `visit(terms, release)` for each mandatory computation that an input at `time` leads to,
/// if it starts `reaction`: once for each state, for the first few.
template <class Visit>
void for_each_consequence(Terms reaction, Time time, Visit visit) {
  std::array<const State*, 8> seen{};
  for (auto* place = seen.begin(); place != seen.end() && reaction.ends(); ++place) {
    if (std::find(seen.begin(), place, reaction.next.state()) != place) return;
    *place = reaction.next.state();
    time += reaction.next.advance();
    if (reaction.is_mandatory()) visit(reaction, time);
    reaction = reaction.following();
  }
}

/// For what other workers read, while all of them are at rest.
template <class... Values>
void archive_atomics(Archive& archive, std::atomic<Values>&... atomics) {
  const auto transfer = [&archive](auto& atomic) {
    auto value = atomic.load();
    archive(value);
    atomic = value;
  };
  (transfer(atomics), ...);
}

/// What all parts of one worker's controller go by.
struct Rules {
  const Options* options;
  const Pace* pace;
  /// The runtime's own cost for each job, and how early mandatory work is planned to end.
  /// Both are zero on a simulated clock.
  Duration overhead;
  Duration margin;

  [[nodiscard]] bool anchors_at_completion() const { return options->anchor == Anchor::completion; }
  [[nodiscard]] bool is_simulated() const { return options->mode == Mode::predict; }
  /// What a message takes at least, from one worker to another.
  [[nodiscard]] Duration latency() const {
    return is_simulated() ? options->core_latency : Duration{};
  }
  /// The same for two given workers, which may be on different simulated ranks.
  [[nodiscard]] Duration latency(std::uint32_t from, std::uint32_t to) const {
    const unsigned per_rank = options->workers / options->predicted_ranks;
    const bool is_far = options->predicted_ranks > 1 && from / per_rank != to / per_rank;
    return std::max(options->core_latency, is_far ? options->rank_latency : Duration{});
  }
};

}  // namespace tactus::detail
