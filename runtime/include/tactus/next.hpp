// What a transition returns: when the new state ends, and on what terms.
#pragma once

#include <tactus/error.hpp>
#include <tactus/time.hpp>

namespace tactus {

struct State;

namespace detail {
struct Access;
}  // namespace detail

/// Made by `after`, `passive`, `resume` or `enter`.
class [[nodiscard]] Next {
 public:
  /// When the state's output and internal transition must be done, from the state's start.
  constexpr Next deadline(Duration span) const { return with(&Next::deadline_, span); }
  /// The worst-case execution time of that output and transition.
  constexpr Next wcet(Duration span) const { return with(&Next::wcet_, span); }
  /// Marks them as work that the model can do without.
  constexpr Next optional(bool value = true) const { return with(&Next::optional_, value); }
  /// The same, and lets the inputs of its last instant be discarded with it.
  constexpr Next optional_with_inputs() const {
    return optional().with(&Next::discards_inputs_, true);
  }
  /// Makes the output worthless after the deadline: rather than end late, it is terminated.
  constexpr Next firm(bool value = true) const { return with(&Next::firm_, value); }

  /// Runs the output on a thread beside the worker, which has a core only while nothing more urgent
  /// needs it. The model's inputs wait until it has ended.
  constexpr Next preemptible(bool value = true) const { return with(&Next::preemptible_, value); }

  [[nodiscard]] constexpr Duration advance() const { return advance_; }
  [[nodiscard]] constexpr Duration deadline() const { return deadline_; }
  [[nodiscard]] constexpr Duration wcet() const { return wcet_; }
  [[nodiscard]] constexpr bool is_optional() const { return optional_; }
  [[nodiscard]] constexpr bool is_firm() const { return firm_; }
  [[nodiscard]] constexpr bool is_preemptible() const { return preemptible_; }
  [[nodiscard]] constexpr bool discards_inputs() const { return discards_inputs_; }
  [[nodiscard]] constexpr const State* state() const { return state_; }
  [[nodiscard]] constexpr bool resumes() const { return resumes_; }

 private:
  friend struct detail::Access;
  friend constexpr Next after(Duration advance);
  friend constexpr Next resume();
  friend Next enter(const State& state);

  constexpr Next() = default;

  template <class Field>
  constexpr Next with(Field Next::* field, Field value) const {
    if (resumes_) throw Error{"resume() goes on with the running state's terms, and takes none"};
    // Field by field: GCC would copy the whole through memory, and stall on what was just written.
    Next changed;
    changed.advance_ = advance_;
    changed.deadline_ = deadline_;
    changed.wcet_ = wcet_;
    changed.state_ = state_;
    changed.optional_ = optional_;
    changed.firm_ = firm_;
    changed.preemptible_ = preemptible_;
    changed.discards_inputs_ = discards_inputs_;
    changed.*field = value;
    return changed;
  }

  Duration advance_ = infinity;
  Duration deadline_ = infinity;
  Duration wcet_;
  const State* state_ = nullptr;
  bool optional_ = false;
  bool firm_ = false;
  bool discards_inputs_ = false;
  bool resumes_ = false;
  bool preemptible_ = false;
};

/// The new state ends after `advance`, unless an input comes first.
constexpr Next after(Duration advance) { return Next{}.with(&Next::advance_, advance); }

/// The new state lasts until an input comes.
constexpr Next passive() { return after(infinity); }

/// The running timer and its terms go on, and cannot be changed. Only an external transition has
/// one to go on with.
constexpr Next resume() { return Next{}.with(&Next::resumes_, true); }

}  // namespace tactus
