// Turns bearings into the motors' commands.
#pragma once

#include <algorithm>

#include "examples/robot/signals.hpp"

namespace tactus::examples {

/// On the line it drives forward. Off the line it stops, turns a little to the left and looks
/// again. At a junction it stops and takes the right turn.
class ControlUnit final : public Atomic {
 public:
  Input<Bearing> bearing{this, "bearing"};
  Input<Speed> speed{this, "speed"};
  Output<Motion> motors{this, "motors"};

 private:
  enum class Phase : std::uint8_t {
    listening,
    deciding,
    braking,   ///< Until the motor says that it stands.
    standing,  ///< Takes no time.
    turning,
    settling,  ///< Until the readings that were taken during the turn have gone by.
  };
  static constexpr Duration slight_turn = quarter_turn / 9;

  Next external(Duration /*elapsed*/) override {
    for (const Speed reported : speed) speed_ = reported;
    if (std::ranges::count(bearing, Bearing::halt) > 0) return decide(Bearing::halt, 0ms);
    if (phase_ == Phase::braking) return brake();
    if (phase_ != Phase::listening || bearing.empty()) return resume();
    return decide(bearing.front(), controller_delay);
  }

  void output() const override {
    if (phase_ == Phase::deciding)
      motors.send(bearing_ == Bearing::on_track ? Motion::forward : Motion::stop);
    if (phase_ == Phase::standing)
      motors.send(bearing_ == Bearing::junction ? Motion::right : Motion::left);
    if (phase_ == Phase::turning) motors.send(Motion::stop);
  }

  Next internal() override {
    if (phase_ == Phase::deciding && bearing_ != Bearing::on_track && bearing_ != Bearing::halt)
      return brake();
    if (phase_ == Phase::standing)
      return enter(Phase::turning, bearing_ == Bearing::junction ? quarter_turn : slight_turn);
    if (phase_ == Phase::turning) return enter(Phase::settling, controller_delay + 1ms);
    return enter(Phase::listening, infinity);
  }

  Next decide(Bearing taken, Duration delay) {
    bearing_ = taken;
    return enter(Phase::deciding, delay);
  }

  Next brake() {
    return speed_ == 0 ? enter(Phase::standing, 0ms) : enter(Phase::braking, infinity);
  }

  Next enter(Phase phase, Duration span) {
    phase_ = phase;
    return after(span);
  }

  Phase phase_ = Phase::listening;
  Bearing bearing_ = Bearing::halt;
  Speed speed_ = 0;
};

}  // namespace tactus::examples
