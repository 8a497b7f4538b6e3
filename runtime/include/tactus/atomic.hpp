// The base of every atomic model.
#pragma once

#include <tactus/component.hpp>
#include <tactus/next.hpp>
#include <tactus/port.hpp>
#include <tactus/random.hpp>
#include <tactus/state.hpp>
#include <tactus/time.hpp>

namespace tactus {

/// A Parallel DEVS atomic model. One thread at a time calls it, but other models run on other
/// threads: share data between models through ports only.
class Atomic : public Component {
 protected:
  Atomic() = default;

  /// Enters the first state, at time zero.
  virtual Next start() { return passive(); }
  /// Sends on the output ports, when the state's time has run out.
  virtual void output() const {}
  /// Follows `output()` if no input came in the same step.
  virtual Next internal() { return passive(); }
  /// Takes the bags on the input ports, `elapsed` after the model's last transition.
  virtual Next external(Duration /*elapsed*/) { return resume(); }
  /// Follows `output()` if input came in the same step.
  virtual Next confluent() {
    const Next own = internal();
    const Next answer = external(Duration{});
    return answer.resumes() ? own : answer;
  }

  /// What its inputs cost. Asked once, before `start()`. Without it, the costs are learnt.
  [[nodiscard]] virtual InputTerms input_terms() const { return {}; }

  /// Whether the output that should have come before this transition was discarded.
  [[nodiscard]] bool discarded() const { return discarded_; }
  /// Whether it was left out because the state was firm and could not meet its deadline.
  [[nodiscard]] bool terminated() const { return terminated_; }
  /// The model time of the call in progress.
  [[nodiscard]] Time now() const { return now_; }
  /// A stream that depends only on the run's seed and this model's path. Seeded before `start()`.
  Random& random() { return random_; }

 private:
  friend struct detail::Access;

  Time now_;
  Random random_;
  bool discarded_ = false;
  bool terminated_ = false;
};

}  // namespace tactus
