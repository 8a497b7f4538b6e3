// The base of every atomic model.
#pragma once

#include <cstdint>
#include <tactus/component.hpp>
#include <tactus/next.hpp>
#include <tactus/port.hpp>
#include <tactus/random.hpp>
#include <tactus/state.hpp>
#include <tactus/time.hpp>

namespace tactus {

class Archive;

namespace detail {

/// What a logical run notes of a model. It is kept here, on a cache line that is read anyway.
struct Marks {
  bool is_optional = false;
  bool has_timer = false;
  bool is_imminent = false;
  bool has_shared_bag = false;
};

/// What each half of a confluent transition returned, for chains.
struct Confluence {
  enum class Answer : std::uint8_t { resumes, keeps_timer, starts_state };

  bool internal_sets_timer = false;
  Answer external = Answer::resumes;
};

}  // namespace detail

/// A Parallel DEVS atomic model. One thread at a time calls it, but other models run on other
/// threads: share data between models through ports only.
class Atomic : public Component {
 protected:
  Atomic() : Component{true} {}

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
    // Built in the place of the result: a copy would stall on the fields just written.
    Next answer = external(Duration{});
    using enum detail::Confluence::Answer;
    const auto new_state = answer.advance() == own.advance() ? keeps_timer : starts_state;
    confluence_ = {!own.advance().is_infinite(), answer.resumes() ? resumes : new_state};
    if (answer.resumes()) answer = own;
    return answer;
  }

  /// What its inputs cost. Asked once, before `start()`. Without it, the costs are learnt.
  [[nodiscard]] virtual InputTerms input_terms() const { return {}; }

  /// Opts in to checkpoints: passes each member that a run changes to the archive, both to save it
  /// and to restore it. A restored model gets no `start()`.
  virtual void checkpoint(Archive& archive);

  /// Whether the output that should have come before this transition was discarded.
  [[nodiscard]] bool discarded() const { return discarded_; }
  /// Whether it was left out because the state was firm and could not meet its deadline, or was
  /// preemptible and was asked to stop.
  [[nodiscard]] bool terminated() const { return terminated_; }
  /// For a preemptible `output()` to call now and then. True once it should return, and what it has
  /// sent is then dropped. While more urgent preemptible work has its core, the call waits.
  [[nodiscard]] bool stop_requested() const;

  /// The model time of the call in progress.
  [[nodiscard]] Time now() const { return now_; }
  /// A stream that depends only on the run's seed and this model's path. Seeded before `start()`,
  /// and so not yet in a constructor.
  Random& random() { return random_; }

 private:
  friend struct detail::Access;

  /// Follows `checkpoint`, for the state of the library's own base classes.
  virtual void checkpoint_base(Archive& /*archive*/) {}

  Time now_;
  Random random_;
  detail::Marks marks_;
  bool discarded_ = false;
  bool terminated_ = false;
  detail::Confluence confluence_;
};

}  // namespace tactus
