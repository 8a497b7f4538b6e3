// The temperature control of the RTDEVS/CORBA dissertation:
//
//   manager -> master scheduler -> control units <-> room units
//   guests  -> guest desk ------------^      '-> monitoring unit <-'
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "examples/building/control_unit.hpp"
#include "examples/building/monitoring_unit.hpp"
#include "examples/building/room_unit.hpp"
#include "examples/building/schedule.hpp"

namespace tactus::examples {

/// Hands each override to its room's sub-controller.
class GuestDesk final : public Atomic {
 public:
  Input<Override> in{this, "in"};
  OutputArray<std::optional<Celsius>> rooms;

  explicit GuestDesk(std::size_t floors) : rooms{this, "room", floors * rooms_per_floor} {}

 private:
  Next external(Duration /*elapsed*/) override {
    waiting_.insert(waiting_.end(), in.begin(), in.end());
    return after(0s);
  }
  void output() const override {
    for (const auto& [floor, room, set_point] : waiting_)
      rooms[(floor * rooms_per_floor) + room].send(set_point);
  }
  Next internal() override {
    waiting_.clear();
    return passive();
  }

  std::vector<Override> waiting_;
};

class Building final : public Coupled {
 public:
  Input<ScheduleEntry> manager{this, "manager"};
  Input<Override> guests{this, "guests"};
  Output<Observation> shown{this, "shown"};

  /// Floor by floor.
  std::vector<RoomUnit*> rooms;

  Building(std::size_t floors, const Schedule& schedule)
      : Coupled{"building"}, desk_{&add<GuestDesk>("guest_desk", floors)} {
    auto& scheduler = add<MasterScheduler>("master_scheduler", schedule, floors);
    auto& monitoring = add<MonitoringUnit>("monitoring", floors);
    connect(manager, scheduler.manager);
    connect(guests, desk_->in);
    connect(monitoring.shown, shown);
    for (std::size_t floor = 0; floor < floors; ++floor) {
      auto& control = add<FloorControl>("control" + std::to_string(floor));
      masters_.push_back(&control.master);
      connect(scheduler.floors[floor], control.schedule);
      for (std::size_t room = 0; room < rooms_per_floor; ++room) {
        const std::size_t number = rooms.size();
        auto& unit = *rooms.emplace_back(&add<RoomUnit>(room_name(floor, room)));
        connect(desk_->rooms[number], control.guests[room]);
        connect(control.commands[room], unit.command);
        connect(unit.reading, control.readings[room]);
        connect(unit.reading, monitoring.readings[number]);
        connect(control.targets[room], monitoring.targets[number]);
      }
    }
  }

  [[nodiscard]] static std::string room_name(std::size_t floor, std::size_t room) {
    return "floor" + std::to_string(floor) + "_room" + std::to_string(room);
  }

  /// As in the dissertation, every reading and every command then crosses the network. So does a
  /// guest's override.
  void part_rooms_from_control(unsigned ranks) {
    place_on_rank(0);
    desk_->place_on_rank(1);
    unsigned placed = 0;
    for (RoomUnit* unit : rooms) unit->place_on_rank(1 + (placed++ % std::max(ranks - 1, 1U)));
  }

  [[nodiscard]] std::uint64_t count(Trouble trouble) const {
    std::uint64_t total = 0;
    for (const MasterController* master : masters_)
      total += master->troubles.at(static_cast<std::size_t>(trouble));
    return total;
  }

 private:
  GuestDesk* desk_;
  std::vector<const MasterController*> masters_;
};

}  // namespace tactus::examples
