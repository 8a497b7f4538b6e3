// Action-level real-time DEVS, after Sarjoughian and Gholami: a state that is a sequence of
// actions, each with a time window and an output of its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <tactus/atomic.hpp>
#include <vector>

namespace tactus {

/// Where in its window an action ends.
enum class Timing : std::uint8_t {
  midpoint,  ///< Or the start of a window that has no end.
  earliest,
  drawn,   ///< Uniformly, from the model's random stream.
  chosen,  ///< By `Actor::duration_of`.
};

/// One step of a sequence, which takes model time.
struct Action {
  std::string name;
  /// The window, from the action's start. Both ends are inside it.
  Duration earliest{};
  Duration latest = infinity;
  /// Sends on the model's ports when the action ends. It must not change the model.
  std::function<void()> output{};
  /// Changes the model, after that.
  std::function<void()> effect{};
  Timing timing = Timing::midpoint;
  /// Of the output and the effect. The action is terminated unless they fit into its window too.
  Duration wcet{};
};

/// Actions that follow one another. It must outlive the runs that perform it, and must not change
/// while it is being performed.
struct Sequence {
  std::vector<Action> actions;
  /// Asked when the sequence is about to start. If it says no, `fallback` is tried in its place,
  /// and without one the model rests.
  std::function<bool()> guard{};
  const Sequence* fallback = nullptr;
};

/// An atomic model that performs sequences. An action that ends in the same step as an input comes
/// is completed first.
class Actor : public Atomic {
 public:
  /// Of its actions so far.
  struct Counts {
    std::uint64_t completed = 0;
    std::uint64_t terminated = 0;
    std::uint64_t preempted = 0;
  };

  [[nodiscard]] const Counts& action_counts() const { return counts_; }

 protected:
  /// What a model does next.
  class [[nodiscard]] Course {
    friend class Actor;
    Course(const Sequence* sequence, bool changes) : sequence_{sequence}, changes_{changes} {}

    const Sequence* sequence_;
    bool changes_;
  };

  Actor() = default;

  /// Starts the sequence from its first action. A running action is preempted, and gives no output.
  static Course perform(const Sequence& sequence) { return {&sequence, true}; }
  /// Does nothing until an input comes. A running action is preempted.
  static Course rest() { return {nullptr, true}; }
  /// Leaves the running action, its time and its window alone.
  static Course carry_on() { return {nullptr, false}; }

  /// At time zero.
  virtual Course on_start() { return rest(); }
  /// Takes the bags on the input ports.
  virtual Course on_input(Duration /*elapsed*/) { return carry_on(); }
  /// After the last action of a sequence, whether it was completed or terminated.
  virtual Course on_finish() { return rest(); }
  /// The action could not end inside its window. It gave no output and had no effect.
  virtual void on_terminated(const Action& /*action*/) {}
  /// For `Timing::chosen`. It must lie in the window.
  virtual Duration duration_of(const Action& action) { return action.earliest; }

  /// The running action, or null.
  [[nodiscard]] const Action* action() const;

 private:
  Next start() final;
  void output() const final;
  Next internal() final;
  Next external(Duration elapsed) final;
  Next confluent() final { return Atomic::confluent(); }
  void checkpoint_base(Archive& archive) final;

  Next follow(Course course);
  Next begin_action();

  const Sequence* sequence_ = nullptr;
  std::size_t index_ = 0;
  Counts counts_;
};

}  // namespace tactus
