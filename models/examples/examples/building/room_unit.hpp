// What stands in for one real room:
//
//   command -> actuator -> room <-> sensor -> reading
#pragma once

#include <utility>

#include "examples/building/signals.hpp"

namespace tactus::examples {

struct Switches {
  bool heater = false;
  bool cooler = false;

  friend bool operator==(const Switches&, const Switches&) = default;
};

struct Poll {};

/// Its temperature is linear in the time for which its heater or its cooler is on.
class Room final : public Atomic {
 public:
  Input<Switches> switches{this, "switches"};
  Input<Poll> poll{this, "poll"};
  Output<Celsius> answer{this, "answer"};

  /// As of its last input.
  Celsius temperature = 18;

 private:
  Next external(Duration /*elapsed*/) override {
    const double change =
        degrees_per_period * ((now() - updated_).seconds() / sensor_period.seconds());
    if (on_.heater) temperature += change;
    if (on_.cooler) temperature -= change;
    updated_ = now();
    for (const Switches& set : switches) on_ = set;
    return poll.empty() ? resume() : after(0s);
  }
  void output() const override { answer.send(temperature); }

  Switches on_;
  Time updated_;
};

/// Asks the room for its temperature every period. A `fault` spoils its next reading.
class TemperatureSensor final : public Atomic {
 public:
  Input<Celsius> answer{this, "answer"};
  Input<Trouble> fault{this, "fault"};
  Output<Poll> poll{this, "poll"};
  Output<Celsius> reading{this, "reading"};

 private:
  static constexpr Celsius wrong_value = -40;

  Next start() override { return after(sensor_period); }

  Next external(Duration /*elapsed*/) override {
    for (const Trouble trouble : fault) fault_ = trouble;
    for (const Celsius value : answer) sensed_ = value;
    if (sensed_) return after(0s);
    if (is_polling_ || fault_ == Trouble::wrong_value) return resume();
    return wait();
  }

  void output() const override {
    if (sensed_) {
      reading.send(fault_ == Trouble::wrong_value ? wrong_value : *sensed_);
    } else {
      poll.send({});
    }
  }

  Next internal() override {
    is_polling_ = !sensed_;
    if (is_polling_) return passive();
    sensed_.reset();
    if (fault_ == Trouble::wrong_value) fault_.reset();
    return wait();
  }

  Next wait() {
    const std::optional<Trouble> trouble = std::exchange(fault_, std::nullopt);
    if (!trouble) return after(sensor_period);
    return after(trouble == Trouble::too_early ? Duration{} : 2 * sensor_period);
  }

  bool is_polling_ = false;
  std::optional<Celsius> sensed_;
  std::optional<Trouble> fault_;
};

/// Throws the heater's and the cooler's switches when a command calls for a change.
class Actuator final : public Atomic {
 public:
  Input<Command> command{this, "command"};
  Output<Switches> switches{this, "switches"};

 private:
  Next external(Duration /*elapsed*/) override {
    const Switches earlier = set_;
    for (const Command given : command) set_ = {given == Command::heat, given == Command::cool};
    return set_ == earlier ? resume() : after(0s);
  }
  void output() const override { switches.send(set_); }

  Switches set_;
};

class RoomUnit final : public Coupled {
 public:
  Input<Command> command{this, "command"};
  Output<Celsius> reading{this, "reading"};

  Room& room = add<Room>("room");
  TemperatureSensor& sensor = add<TemperatureSensor>("sensor");
  Actuator& actuator = add<Actuator>("actuator");

  RoomUnit() {
    connect(command, actuator.command);
    connect(actuator.switches, room.switches);
    connect(sensor.poll, room.poll);
    connect(room.answer, sensor.answer);
    connect(sensor.reading, reading);
  }
};

}  // namespace tactus::examples
