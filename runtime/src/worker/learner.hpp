// Learns what one worker's models have not declared, or have declared wrongly, from the jobs that
// they run.
#pragma once

#include "admission/influence.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class Learner {
 public:
  /// A clock that `is_exact` has no noise to allow for.
  Learner(Influence& influence, bool is_exact) : influence_{&influence}, is_exact_{is_exact} {}

  /// Models without deadlines soon cost nothing more. The notes are only for tasks of which this
  /// holds.
  [[nodiscard]] bool attends_to(const Task& task) const {
    return task.has_terms || task.transitions_to_learn_from > 0 || influence_->has_deadlines();
  }

  /// After each transition.
  void count_transition(Task& task) const {
    if (task.transitions_to_learn_from == 0) return;
    task.transitions_to_learn_from =
        influence_->is_unseen(task.id)
            ? static_cast<std::uint8_t>(task.transitions_to_learn_from - 1)
            : 0;
  }
  /// Completes the terms of the state that it has entered.
  void note_state(Task& task);
  /// Its computation is over, with a transition that took `transition`. Sets the record's overrun.
  void note_computation(Task& task, Duration transition) const;
  /// That transition has returned `next`.
  void note_timeout(Task& task, const Next& next, bool had_bag);
  /// A bag took `work`, and started `reaction`, which is passive if it started nothing.
  void note_input(Task& task, Duration work, const Terms& reaction);

 private:
  Influence* influence_;
  bool is_exact_;
};

}  // namespace tactus::detail
