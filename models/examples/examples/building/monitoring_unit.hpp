// Watches every room's sensor and set point.
#pragma once

#include <string>
#include <vector>

#include "examples/building/signals.hpp"

namespace tactus::examples {

struct Observation {
  enum class Kind : std::uint8_t { temperature, set_point, guest_set_point };

  std::size_t floor;
  std::size_t room;
  Kind kind;
  Celsius value;
};

/// Has a window on each room of one floor.
class Monitor final : public Atomic {
 public:
  InputArray<Celsius> readings{this, "reading", rooms_per_floor};
  InputArray<Target> targets{this, "target", rooms_per_floor};
  Output<Observation> shown{this, "shown"};

  explicit Monitor(std::size_t floor) : floor_{floor} {}

 private:
  Next external(Duration /*elapsed*/) override {
    using enum Observation::Kind;
    for (std::size_t room = 0; room < rooms_per_floor; ++room) {
      for (const Celsius value : readings[room])
        news_.push_back({floor_, room, temperature, value});
      for (const auto& [value, is_guests] : targets[room])
        news_.push_back({floor_, room, is_guests ? guest_set_point : set_point, value});
    }
    return after(0s);
  }
  void output() const override {
    for (const Observation& observation : news_) shown.send(observation);
  }
  Next internal() override {
    news_.clear();
    return passive();
  }

  std::size_t floor_;
  std::vector<Observation> news_;
};

class MonitoringUnit final : public Coupled {
 public:
  InputArray<Celsius> readings;
  InputArray<Target> targets;
  Output<Observation> shown{this, "shown"};

  /// Its ports count the rooms floor by floor.
  explicit MonitoringUnit(std::size_t floors)
      : readings{this, "reading", floors * rooms_per_floor},
        targets{this, "target", floors * rooms_per_floor} {
    for (std::size_t floor = 0; floor < floors; ++floor) {
      auto& monitor = add<Monitor>("floor" + std::to_string(floor), floor);
      connect(monitor.shown, shown);
      for (std::size_t room = 0; room < rooms_per_floor; ++room) {
        connect(readings[(floor * rooms_per_floor) + room], monitor.readings[room]);
        connect(targets[(floor * rooms_per_floor) + room], monitor.targets[room]);
      }
    }
  }
};

}  // namespace tactus::examples
