// The building example as release 1.0 had it. It is kept to replay the recordings of that release,
// so its names and its behaviour must not change.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tactus/tactus.hpp>
#include <utility>
#include <vector>

namespace tactus::examples::v1 {

using namespace std::chrono_literals;

inline constexpr std::size_t rooms_per_floor = 10;
inline constexpr Duration sensor_period = 10s;
/// How far the heater or the cooler takes a room in one period.
inline constexpr double degrees_per_period = 0.1;

using Celsius = double;
using SetPoints = std::array<Celsius, rooms_per_floor>;

enum class Drive : std::int8_t { cool = -1, off = 0, heat = 1 };
enum class Trouble : std::uint8_t { too_early, too_late, wrong_value };

/// A set point for each slot of the day, which repeats. A room's own goes before its floor's, and
/// that before the building's.
struct Schedule {
  using Day = std::vector<Celsius>;

  Duration slot = 10min;
  Day building{21, 23, 19};
  std::map<std::size_t, Day> floors;
  std::map<std::pair<std::size_t, std::size_t>, Day> rooms;

  [[nodiscard]] Celsius at(std::size_t floor, std::size_t room, Time time) const {
    const Day* day = &building;
    if (floors.contains(floor)) day = &floors.at(floor);
    if (rooms.contains({floor, room})) day = &rooms.at({floor, room});
    return day->at(static_cast<std::size_t>(time / slot) % day->size());
  }
};

class Scheduler final : public Atomic {
 public:
  OutputArray<SetPoints> floors;

  Scheduler(Schedule schedule, std::size_t count)
      : floors{this, "floor", count}, schedule_{std::move(schedule)} {}

 private:
  Next start() override { return after(0s); }
  void output() const override {
    for (std::size_t floor = 0; floor < floors.size(); ++floor) {
      SetPoints points{};
      for (std::size_t room = 0; room < points.size(); ++room)
        points.at(room) = schedule_.at(floor, room, now());
      floors[floor].send(points);
    }
  }
  Next internal() override { return after(schedule_.slot); }

  Schedule schedule_;
};

/// A room with its sensor, heater and cooler. A `fault` spoils its next reading.
class Room final : public Atomic {
 public:
  Input<Drive> drive{this, "drive"};
  Input<Trouble> fault{this, "fault"};
  Output<Celsius> reading{this, "reading"};

  Celsius temperature = 18;

 private:
  Next start() override { return after(sensor_period); }

  Next external(Duration /*elapsed*/) override {
    update();
    for (const Drive order : drive) drive_ = order;
    if (fault.empty()) return resume();
    is_wrong_ = fault.front() == Trouble::wrong_value;
    if (is_wrong_) return resume();
    return after(fault.front() == Trouble::too_early ? Duration{} : 2 * sensor_period);
  }

  void output() const override { reading.send(is_wrong_ ? -40 : present_temperature()); }

  Next internal() override {
    update();
    is_wrong_ = false;
    return after(sensor_period);
  }

  [[nodiscard]] Celsius present_temperature() const {
    const double periods = (now() - updated_).seconds() / sensor_period.seconds();
    return temperature + (static_cast<int>(drive_) * degrees_per_period * periods);
  }

  void update() {
    temperature = present_temperature();
    updated_ = now();
  }

  Drive drive_ = Drive::off;
  Time updated_;
  bool is_wrong_ = false;
};

class RoomController final : public Atomic {
 public:
  struct Order {
    Celsius set_point;
    bool restarts;
  };

  Input<Order> order{this, "order"};
  /// A guest's set point, which holds until the guest takes it back.
  Input<std::optional<Celsius>> guest{this, "guest"};
  Input<Celsius> reading{this, "reading"};
  Output<Drive> drive{this, "drive"};
  Output<Trouble> error{this, "error"};

  [[nodiscard]] Celsius set_point() const { return wish_.value_or(scheduled_); }

 private:
  enum class Phase : std::uint8_t {
    stopped,
    starting,  ///< Any reading will do, since it has none to go by.
    commanding,
    waiting,  ///< For the window to open.
    expecting,
    failing,
  };
  static constexpr Duration tolerance = 1s;

  Next external(Duration /*elapsed*/) override {
    for (const auto& wish : guest) wish_ = wish;
    for (const Order& given : order) scheduled_ = given.set_point;
    if (std::ranges::any_of(order, &Order::restarts))
      return enter(Phase::starting, 2 * sensor_period + tolerance);
    if (reading.empty() || phase_ == Phase::stopped || phase_ == Phase::failing) return resume();

    if (phase_ == Phase::waiting || phase_ == Phase::commanding) return fail(Trouble::too_early);
    const bool is_possible = std::abs(reading.front() - last_) <= 2 * degrees_per_period;
    if (phase_ == Phase::expecting && !is_possible) return fail(Trouble::wrong_value);
    last_ = reading.front();
    return enter(Phase::commanding, 0s);
  }

  void output() const override {
    if (phase_ == Phase::failing) error.send(trouble_);
    const bool is_there = std::abs(set_point() - last_) < degrees_per_period;
    if (phase_ == Phase::failing || (phase_ == Phase::commanding && is_there)) {
      drive.send(Drive::off);
    } else if (phase_ == Phase::commanding) {
      drive.send(last_ < set_point() ? Drive::heat : Drive::cool);
    }
  }

  Next internal() override {
    if (phase_ == Phase::commanding) return enter(Phase::waiting, sensor_period - tolerance);
    if (phase_ == Phase::waiting) return enter(Phase::expecting, 2 * tolerance);
    return phase_ == Phase::failing ? enter(Phase::stopped, infinity) : fail(Trouble::too_late);
  }

  Next fail(Trouble trouble) {
    trouble_ = trouble;
    return enter(Phase::failing, 0s);
  }

  Next enter(Phase phase, Duration span) {
    phase_ = phase;
    return after(span);
  }

  Phase phase_ = Phase::stopped;
  Trouble trouble_ = Trouble::too_late;
  Celsius scheduled_ = 0;
  std::optional<Celsius> wish_;
  Celsius last_ = 0;
};

/// Passes set points on, and restarts a room's controller after an error.
class FloorController final : public Atomic {
 public:
  Input<SetPoints> schedule{this, "schedule"};
  InputArray<Trouble> errors{this, "error", rooms_per_floor};
  OutputArray<RoomController::Order> orders{this, "order", rooms_per_floor};

  /// In the order of `Trouble`.
  std::array<std::uint64_t, 3> troubles{};

 private:
  Next external(Duration /*elapsed*/) override {
    for (const SetPoints& points : schedule) points_ = points;
    for (std::size_t room = 0; room < rooms_per_floor; ++room) {
      for (const Trouble trouble : errors[room]) ++troubles.at(static_cast<std::size_t>(trouble));
      if (!errors[room].empty()) is_running_.at(room) = false;
    }
    return after(0s);
  }
  void output() const override {
    for (std::size_t room = 0; room < rooms_per_floor; ++room)
      orders[room].send({points_.at(room), !is_running_.at(room)});
  }
  Next internal() override {
    is_running_.fill(true);
    return passive();
  }

  SetPoints points_{};
  std::array<bool, rooms_per_floor> is_running_{};
};

class Floor final : public Coupled {
 public:
  Input<SetPoints> schedule{this, "schedule"};

  FloorController& controller = add<FloorController>("controller");
  std::vector<RoomController*> controllers;
  std::vector<Room*> rooms;

  Floor() {
    connect(schedule, controller.schedule);
    for (std::size_t i = 0; i < rooms_per_floor; ++i) {
      auto& control =
          *controllers.emplace_back(&add<RoomController>("control" + std::to_string(i)));
      auto& room = *rooms.emplace_back(&add<Room>("room" + std::to_string(i)));
      connect(controller.orders[i], control.order);
      connect(control.error, controller.errors[i]);
      connect(control.drive, room.drive);
      connect(room.reading, control.reading);
    }
  }
};

class Building final : public Coupled {
 public:
  std::vector<Floor*> floors;

  Building(std::size_t count, const Schedule& schedule) : Coupled{"building"} {
    auto& scheduler = add<Scheduler>("scheduler", schedule, count);
    for (std::size_t i = 0; i < count; ++i) {
      floors.push_back(&add<Floor>("floor" + std::to_string(i)));
      connect(scheduler.floors[i], floors.back()->schedule);
    }
  }

  [[nodiscard]] std::uint64_t count(Trouble trouble) const {
    std::uint64_t total = 0;
    for (const Floor* floor : floors)
      total += floor->controller.troubles.at(static_cast<std::size_t>(trouble));
    return total;
  }
};

}  // namespace tactus::examples::v1
