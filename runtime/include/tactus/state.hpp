// What a model can declare of its future, so that admission control need not guess it.
#pragma once

#include <optional>
#include <string>
#include <tactus/next.hpp>
#include <tactus/port.hpp>
#include <vector>

namespace tactus {

/// A declared state. It must outlive the runs that enter it, and must not change during one.
struct State {
  std::string name{};
  /// Its time advance, deadline and WCET, and whether it is optional.
  Next terms = passive();
  /// Stand-in work: CPU time that `realtime` mode burns for the computation, and that `predict`
  /// mode charges in place of the WCET.
  std::optional<Duration> work{};
  /// What the internal transition enters. Null for a passive state.
  const State* next = nullptr;
  /// The ports that its output may send on.
  std::vector<const OutputPort*> sends{};
  /// Makes `work` the least of a range. Each computation draws from it evenly, by the run's seed.
  std::optional<Duration> max_work{};
};

/// The state's terms, and with them all that it declares.
inline Next enter(const State& state) { return state.terms.with(&Next::state_, &state); }

/// What a bag of inputs can cost a model.
struct InputTerms {
  /// Of the external transition.
  Duration wcet{};
  /// As in `State`.
  std::optional<Duration> work{};
  /// The costliest mandatory state that an input can start, if any.
  const State* reaction = nullptr;
  /// The other states that an input can start, optional ones too.
  std::vector<const State*> other_reactions{};
  /// The least model time from one input of an inlet to the next. Zero allows any.
  Duration min_interarrival{};
};

}  // namespace tactus
