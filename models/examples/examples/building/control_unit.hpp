// The control of one floor. It is event-based: a reading must come inside its window and hold a
// possible value, or it is an error.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "examples/building/signals.hpp"

namespace tactus::examples {

/// Controls one room.
class SubController final : public Atomic {
 public:
  Input<Order> order{this, "order"};
  Input<std::optional<Celsius>> guest{this, "guest"};
  Input<Celsius> reading{this, "reading"};
  Output<Command> command{this, "command"};
  Output<Trouble> error{this, "error"};
  /// With the first command that works to a new one.
  Output<Target> target{this, "target"};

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
    if (phase_ == Phase::failing) {
      error.send(trouble_);
      command.send(Command::rest);
    }
    if (phase_ != Phase::commanding) return;
    if (wanted() != announced_) target.send(wanted());
    const double too_cold_by = wanted().set_point - last_;
    if (std::abs(too_cold_by) < degrees_per_period) {
      command.send(Command::rest);
    } else {
      command.send(too_cold_by > 0 ? Command::heat : Command::cool);
    }
  }

  Next internal() override {
    if (phase_ == Phase::commanding) {
      announced_ = wanted();
      return enter(Phase::waiting, sensor_period - tolerance);
    }
    if (phase_ == Phase::waiting) return enter(Phase::expecting, 2 * tolerance);
    return phase_ == Phase::failing ? enter(Phase::stopped, infinity) : fail(Trouble::too_late);
  }

  [[nodiscard]] Target wanted() const { return {wish_.value_or(scheduled_), wish_.has_value()}; }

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
  std::optional<Target> announced_;
  Celsius last_ = 0;
};

/// Passes set points on, and restarts a sub-controller after an error.
class MasterController final : public Atomic {
 public:
  Input<SetPoints> schedule{this, "schedule"};
  InputArray<Trouble> errors{this, "error", rooms_per_floor};
  OutputArray<Order> orders{this, "order", rooms_per_floor};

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

class FloorControl final : public Coupled {
 public:
  Input<SetPoints> schedule{this, "schedule"};
  InputArray<std::optional<Celsius>> guests{this, "guest", rooms_per_floor};
  InputArray<Celsius> readings{this, "reading", rooms_per_floor};
  OutputArray<Command> commands{this, "command", rooms_per_floor};
  OutputArray<Target> targets{this, "target", rooms_per_floor};

  MasterController& master = add<MasterController>("master");

  FloorControl() {
    connect(schedule, master.schedule);
    for (std::size_t room = 0; room < rooms_per_floor; ++room) {
      auto& sub = add<SubController>("sub" + std::to_string(room));
      connect(master.orders[room], sub.order);
      connect(sub.error, master.errors[room]);
      connect(guests[room], sub.guest);
      connect(readings[room], sub.reading);
      connect(sub.command, commands[room]);
      connect(sub.target, targets[room]);
    }
  }
};

}  // namespace tactus::examples
