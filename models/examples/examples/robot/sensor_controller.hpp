// The state machine of the paper's Figure 5.
#pragma once

#include <algorithm>

#include "examples/robot/signals.hpp"

namespace tactus::examples {

/// Switches the light sensor on and off, and says what its readings mean.
class SensorController final : public Atomic {
 public:
  Input<Button> button{this, "button"};
  Input<Light> light{this, "light"};
  Output<Button> sensor{this, "sensor"};
  Output<Bearing> bearing{this, "bearing"};

 private:
  enum class Phase : std::uint8_t { idle, preparing, waiting, transmitting, stopping };

  Next external(Duration /*elapsed*/) override {
    if (std::ranges::count(button, Button::stop) > 0) return enter(Phase::stopping, 0ms);
    if (phase_ == Phase::idle && !button.empty()) return enter(Phase::preparing, controller_delay);
    if (phase_ != Phase::waiting || light.empty()) return resume();
    for (const Light reading : light) reading_ = reading;
    return reading_ == Light::all_dark ? enter(Phase::stopping, 0ms)
                                       : enter(Phase::transmitting, controller_delay);
  }

  void output() const override {
    if (phase_ == Phase::preparing) sensor.send(Button::start);
    if (phase_ == Phase::transmitting) bearing.send(meaning());
    if (phase_ == Phase::stopping) {
      sensor.send(Button::stop);
      bearing.send(Bearing::halt);
    }
  }

  Next internal() override {
    return enter(phase_ == Phase::stopping ? Phase::idle : Phase::waiting, infinity);
  }

  [[nodiscard]] Bearing meaning() const {
    if (reading_ == Light::junction) return Bearing::junction;
    return reading_ == Light::dark ? Bearing::on_track : Bearing::off_track;
  }

  Next enter(Phase phase, Duration span) {
    phase_ = phase;
    return after(span);
  }

  Phase phase_ = Phase::idle;
  Light reading_ = Light::bright;
};

}  // namespace tactus::examples
