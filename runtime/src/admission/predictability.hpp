// Whether one model does what its terms lead the forecast to expect.
//
// A declared state is believed until another than its `next` follows it. One that is not declared
// is believed to repeat, or to be the last, once that has been seen twice in a row.
#pragma once

#include <array>

#include "admission/terms.hpp"

namespace tactus::detail {

class Predictability {
 public:
  /// The state `before` has run out, and with no input the model has gone on to `next`.
  void note(const Terms& before, const Next& next) {
    const bool is_first = !std::exchange(has_timed_out_, true);
    const Next expected = before.following().next;
    Record& record = after_.at(before.next.is_optional() ? 1 : 0);
    if (is_within(next, expected)) {
      record.in_a_row = std::min(record.in_a_row + 1, enough);
    } else if (!next.advance().is_infinite()) {
      // A periodic task often begins with a plain wait for its phase.
      record.has_failed |= !is_first || before.next.state() != nullptr;
    }
  }

  /// Completes the terms of a state that the model enters.
  void judge(Terms& terms) {
    const Record& record = after_.at(terms.next.is_optional() ? 1 : 0);
    terms.is_predictable =
        !record.has_failed && (terms.next.state() != nullptr || record.in_a_row == enough);
    if (terms.is_mandatory() && terms.repeats)
      least_advance_ = std::min(least_advance_, terms.next.advance());
    // After an optional state, a gap of none would never let that run.
    terms.least_gap = terms.next.is_optional() ? least_advance_ : Duration{};
  }

  [[nodiscard]] bool has_failed() const { return after_[0].has_failed || after_[1].has_failed; }

 private:
  static constexpr int enough = 2;

  struct Record {
    int in_a_row = 0;
    bool has_failed = false;
  };

  [[nodiscard]] static bool is_within(const Next& next, const Next& expected) {
    if (next.advance().is_infinite()) return expected.advance().is_infinite();
    return next.state() == expected.state() && next.advance() == expected.advance() &&
           next.deadline() == expected.deadline() && next.wcet() == expected.wcet() &&
           next.is_optional() == expected.is_optional() &&
           next.is_preemptible() == expected.is_preemptible();
  }

  std::array<Record, 2> after_;  // A mandatory state, and an optional one.
  bool has_timed_out_ = false;
  Duration least_advance_ = infinity;  // Of the mandatory states that no input started.
};

}  // namespace tactus::detail
