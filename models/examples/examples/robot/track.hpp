// The robot's surroundings, for trying it without hardware.
#pragma once

#include <vector>

#include "examples/robot/line.hpp"
#include "examples/robot/robot.hpp"

namespace tactus::examples {

/// Moves the robot as its motor does, and reads the floor under its light sensor.
class Track final : public Atomic {
 public:
  Input<Button> sensor{this, "sensor"};
  Input<Motion> motors{this, "motors"};
  Input<Speed> speed{this, "speed"};
  Output<Light> light{this, "light"};

  Line line;
  /// Where the sensor was at each reading.
  std::vector<Point> path;
  bool has_arrived = false;

 private:
  static constexpr Duration period = 50ms;
  /// From the axle to the sensor, in metres: about what the robot needs to stop.
  static constexpr double reach = 0.14;

  struct Pose {
    Point axle;
    double heading = 0;

    [[nodiscard]] Point sensor() const { return axle + std::polar(reach, heading); }
  };

  Next external(Duration /*elapsed*/) override {
    move();
    for (const Motion motion : motors) motion_ = motion;
    for (const Speed reported : speed) speed_ = reported;
    if (sensor.empty()) return resume();
    return sensor.front() == Button::start ? after(period) : passive();
  }

  void output() const override { light.send(line.seen_at(present_pose().sensor())); }

  Next internal() override {
    move();
    path.push_back(pose_.sensor());
    has_arrived = has_arrived || line.seen_at(path.back()) == Light::all_dark;
    return after(period);
  }

  [[nodiscard]] Pose present_pose() const {
    const double seconds = (now() - moved_).seconds();
    const double angle = std::numbers::pi / 2 * seconds / quarter_turn.seconds();
    Pose pose = pose_;
    pose.axle += std::polar(speed_ / 3.6 * seconds, pose.heading);
    if (motion_ == Motion::left) pose.heading += angle;
    if (motion_ == Motion::right) pose.heading -= angle;
    return pose;
  }

  void move() {
    pose_ = present_pose();
    moved_ = now();
  }

  Pose pose_;
  Time moved_;
  Motion motion_ = Motion::stop;
  Speed speed_ = 0;
};

inline const Track& add_track(Coupled& top, const Robot& robot) {
  auto& track = top.add<Track>("track");
  top.connect(robot.sensor, track.sensor);
  top.connect(robot.motors, track.motors);
  top.connect(robot.speed, track.speed);
  top.connect(track.light, robot.light);
  return track;
}

}  // namespace tactus::examples
