// The line tracker of Wainer, Goldstein and Khan's DEVS tutorial:
//
//   button, light -> sensor controller -> control unit <-> motor
#pragma once

#include "examples/robot/control_unit.hpp"
#include "examples/robot/motor.hpp"
#include "examples/robot/sensor_controller.hpp"

namespace tactus::examples {

/// The part that is the same on a simulated track and on a real one.
class Robot final : public Coupled {
 public:
  Input<Button> button{this, "button"};
  Input<Light> light{this, "light"};
  Output<Button> sensor{this, "sensor"};
  Output<Motion> motors{this, "motors"};
  Output<Speed> speed{this, "speed"};

  Robot() {
    auto& sensing = add<SensorController>("sensor_controller");
    auto& control = add<ControlUnit>("control_unit");
    auto& motor = add<Motor>("motor");
    connect(button, sensing.button);
    connect(light, sensing.light);
    connect(sensing.sensor, sensor);
    connect(sensing.bearing, control.bearing);
    connect(control.motors, motor.action);
    connect(control.motors, motors);
    connect(motor.speed, control.speed);
    connect(motor.speed, speed);
  }
};

}  // namespace tactus::examples
