// The manager's schedule, and the master scheduler that hands it out.
#pragma once

#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "examples/building/signals.hpp"

namespace tactus::examples {

/// A set point for each slot of a day, which repeats.
using Day = std::vector<Celsius>;

/// A room, a floor or the whole building.
struct Zone {
  static constexpr std::size_t all = std::numeric_limits<std::size_t>::max();

  std::size_t floor = all;
  std::size_t room = all;

  friend auto operator<=>(const Zone&, const Zone&) = default;
};

/// An empty day puts a room or a floor back under the zone around it.
struct ScheduleEntry {
  Zone zone;
  Day day;
};

}  // namespace tactus::examples

template <>
struct tactus::Codec<tactus::examples::ScheduleEntry> {
  static void encode(const examples::ScheduleEntry& entry, std::string& bytes) {
    Codec<examples::Zone>::encode(entry.zone, bytes);
    Codec<examples::Day>::encode(entry.day, bytes);
  }
  static examples::ScheduleEntry decode(std::string_view bytes) {
    constexpr std::size_t split = sizeof(examples::Zone);
    return {Codec<examples::Zone>::decode(bytes.substr(0, split)),
            Codec<examples::Day>::decode(bytes.substr(split))};
  }
};

namespace tactus::examples {

/// A room's own day goes before its floor's, and that before the building's.
class Schedule {
 public:
  Duration slot = 10min;

  explicit Schedule(Day building) : days_{{Zone{}, std::move(building)}} {}

  void set(const ScheduleEntry& entry) {
    if (!entry.day.empty()) {
      days_[entry.zone] = entry.day;
    } else if (entry.zone != Zone{}) {
      days_.erase(entry.zone);
    }
  }

  [[nodiscard]] Celsius at(std::size_t floor, std::size_t room, Time time) const {
    auto found = days_.find({floor, room});
    if (found == days_.end()) found = days_.find({floor});
    const Day& day = found != days_.end() ? found->second : days_.at({});
    return day.at(static_cast<std::size_t>(time / slot) % day.size());
  }

 private:
  std::map<Zone, Day> days_;
};

/// Sends each floor its set points at the start of a slot, and when the manager changes them.
class MasterScheduler final : public Atomic {
 public:
  Input<ScheduleEntry> manager{this, "manager"};
  OutputArray<SetPoints> floors;

  MasterScheduler(Schedule schedule, std::size_t count)
      : floors{this, "floor", count}, schedule_{std::move(schedule)} {}

 private:
  Next start() override { return after(0s); }
  Next external(Duration /*elapsed*/) override {
    for (const ScheduleEntry& entry : manager) schedule_.set(entry);
    return after(0s);
  }
  void output() const override {
    for (std::size_t floor = 0; floor < floors.size(); ++floor) {
      SetPoints points{};
      for (std::size_t room = 0; room < points.size(); ++room)
        points.at(room) = schedule_.at(floor, room, now());
      floors[floor].send(points);
    }
  }
  Next internal() override {
    return after((schedule_.slot * ((now() / schedule_.slot) + 1)) - now());
  }

  Schedule schedule_;
};

}  // namespace tactus::examples
