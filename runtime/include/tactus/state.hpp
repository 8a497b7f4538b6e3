// What a model can declare of its future, so that admission control need not guess it.
#pragma once

#include <cstddef>
#include <cstdint>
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

/// The state's terms, and with them all that it declares. A local variable cannot be entered.
inline Next enter(const State& state) { return state.terms.with(&Next::state_, &state); }

/// A temporary would be gone before it was read, so this gives its terms alone.
[[deprecated("a State must outlive the run; make it a member of the model")]] inline Next enter(
    const State&& state) {
  return state.terms;
}

/// Which of a model's inputs each of its outputs comes from. Only chains go by it.
enum class Buffering : std::uint8_t {
  inferred,  ///< From what its transitions return.
  none,      ///< An input that starts no state is dropped.
  batch,     ///< A computation that may send uses up all that are held. The oldest make room.
  queue,     ///< Each output uses up the oldest. One that finds no room is dropped.
};

/// What a bag of inputs can cost a model, and what the model does with it.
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

  Buffering buffering = Buffering::inferred;
  /// How many values are held: for each port of a `batch`, or in all in a `queue`.
  std::size_t depth = SIZE_MAX;
  /// Whether it reacts only once every port has had a value. Only an analysis goes by it.
  bool needs_every_port = false;
};

}  // namespace tactus
