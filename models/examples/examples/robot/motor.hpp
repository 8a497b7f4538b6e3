// The paper's DC motor.
#pragma once

#include "examples/robot/signals.hpp"

namespace tactus::examples {

/// Its speed changes by 1 km/h at a time, and it reports each change.
class Motor final : public Atomic {
 public:
  static constexpr Duration step_time = 10ms;

  Input<Motion> action{this, "action"};
  Output<Speed> speed{this, "speed"};

 private:
  Next external(Duration /*elapsed*/) override {
    const Speed earlier = target_;
    for (const Motion motion : action) target_ = motion == Motion::forward ? top_speed : 0;
    return target_ == earlier ? resume() : approach();
  }
  void output() const override { speed.send(next_speed()); }
  Next internal() override {
    speed_ = next_speed();
    return approach();
  }

  [[nodiscard]] Next approach() const { return speed_ == target_ ? passive() : after(step_time); }
  [[nodiscard]] Speed next_speed() const { return speed_ < target_ ? speed_ + 1 : speed_ - 1; }

  Speed speed_ = 0;
  Speed target_ = 0;
};

}  // namespace tactus::examples
