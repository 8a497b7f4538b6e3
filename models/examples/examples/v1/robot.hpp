// The robot example as release 1.0 had it. It is kept to replay the recordings of that release, so
// its names and its behaviour must not change.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <tactus/tactus.hpp>

namespace tactus::examples::v1 {

using namespace std::chrono_literals;

enum class Button : std::uint8_t { start, stop };
enum class Light : std::uint8_t { bright, dark, all_dark };
enum class Bearing : std::uint8_t { on_track, off_track, halt };
enum class Motion : std::uint8_t { stop, forward, turn };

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
    if (phase_ == Phase::idle && !button.empty()) return enter(Phase::preparing, 40ms);
    if (phase_ != Phase::waiting || light.empty()) return resume();
    for (const Light reading : light) reading_ = reading;
    return reading_ == Light::all_dark ? enter(Phase::stopping, 0ms)
                                       : enter(Phase::transmitting, 40ms);
  }

  void output() const override {
    if (phase_ == Phase::preparing) sensor.send(Button::start);
    if (phase_ == Phase::transmitting)
      bearing.send(reading_ == Light::dark ? Bearing::on_track : Bearing::off_track);
    if (phase_ == Phase::stopping) {
      sensor.send(Button::stop);
      bearing.send(Bearing::halt);
    }
  }

  Next internal() override {
    return enter(phase_ == Phase::stopping ? Phase::idle : Phase::waiting, infinity);
  }

  Next enter(Phase phase, Duration span) {
    phase_ = phase;
    return after(span);
  }

  Phase phase_ = Phase::idle;
  Light reading_ = Light::bright;
};

/// Drives forward on the line. Off it, turns a little and stops, to look again.
class MovementController final : public Atomic {
 public:
  Input<Bearing> bearing{this, "bearing"};
  Output<Motion> motors{this, "motors"};

 private:
  Next external(Duration /*elapsed*/) override {
    if (bearing.front() == Bearing::halt) return plan(Motion::stop, 0ms);
    return plan(bearing.front() == Bearing::on_track ? Motion::forward : Motion::turn, 40ms);
  }
  void output() const override { motors.send(planned_); }
  Next internal() override {
    return planned_ == Motion::turn ? plan(Motion::stop, 30ms) : passive();
  }

  Next plan(Motion motion, Duration delay) {
    planned_ = motion;
    return after(delay);
  }

  Motion planned_ = Motion::stop;
};

/// The part that is the same on the track below and on a real one.
class Robot final : public Coupled {
 public:
  Input<Button> button{this, "button"};
  Input<Light> light{this, "light"};
  Output<Button> sensor{this, "sensor"};
  Output<Motion> motors{this, "motors"};

  Robot() {
    auto& sensing = add<SensorController>("sensor_controller");
    auto& moving = add<MovementController>("movement_controller");
    connect(button, sensing.button);
    connect(light, sensing.light);
    connect(sensing.sensor, sensor);
    connect(sensing.bearing, moving.bearing);
    connect(moving.motors, motors);
  }
};

/// Straight legs with bends between them, as the light sensor sees them ten times a second.
class Track final : public Atomic {
 public:
  Input<Button> sensor{this, "sensor"};
  Input<Motion> motors{this, "motors"};
  Output<Light> light{this, "light"};

  [[nodiscard]] bool is_finished() const { return leg_ == legs.size(); }

 private:
  struct Leg {
    int steps;
    int turns;  // To find the line again after it.
  };
  static constexpr std::array<Leg, 3> legs{{{4, 2}, {3, 3}, {5, 0}}};
  static constexpr Duration period = 100ms;

  Next external(Duration /*elapsed*/) override {
    for (const Motion motion : motors) move(motion);
    if (sensor.empty()) return resume();
    return sensor.front() == Button::start ? after(period) : passive();
  }

  void output() const override {
    if (is_finished()) {
      light.send(Light::all_dark);
    } else {
      light.send(turns_left_ > 0 ? Light::bright : Light::dark);
    }
  }

  Next internal() override { return after(period); }

  void move(Motion motion) {
    if (motion == Motion::turn && turns_left_ > 0) --turns_left_;
    if (motion != Motion::forward || turns_left_ > 0 || is_finished()) return;
    if (++steps_ < legs.at(leg_).steps) return;
    steps_ = 0;
    turns_left_ = legs.at(leg_++).turns;
  }

  std::size_t leg_ = 0;
  int steps_ = 0;
  int turns_left_ = 0;
};

inline const Track& add_track(Coupled& top, const Robot& robot) {
  auto& track = top.add<Track>("track");
  top.connect(robot.sensor, track.sensor);
  top.connect(robot.motors, track.motors);
  top.connect(track.light, robot.light);
  return track;
}

}  // namespace tactus::examples::v1
