// The dissertation draws one room in two runs. One run has rooms of both kinds.
#include "papers/building_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tactus::cli {
namespace {

constexpr std::size_t floors_kept = 10;
constexpr std::size_t max_rooms_kept = 1000;
constexpr std::size_t max_room_points = 2000;
constexpr std::size_t guests_drawn = 4;

}  // namespace

void RoomCurves::add(Time time, const examples::Observation& observation) {
  using enum examples::Observation::Kind;
  const auto [floor, room, kind, value] = observation;
  const bool is_wanted =
      floor < floors_kept || (kind == guest_set_point && rooms_.size() < max_rooms_kept);
  if (!is_wanted && !rooms_.contains({floor, room})) return;
  Curves& curves = rooms_[{floor, room}];
  curves.had_guest = curves.had_guest || kind == guest_set_point;
  if (kind != temperature) {
    if (curves.set_points.size() >= max_room_points) return;
    if (!curves.set_points.empty())
      curves.set_points.emplace_back(time.count(), curves.set_points.back().second);
    curves.set_points.emplace_back(time.count(), value);
    return;
  }
  if (curves.readings++ % curves.stride != 0) return;
  Points& points = curves.temperatures;
  points.emplace_back(time.count(), value);
  if (points.size() < max_room_points) return;
  for (std::size_t i = 0; i < max_room_points / 2; ++i) points[i] = points[2 * i];
  points.resize(max_room_points / 2);
  curves.stride *= 2;
}

report::Page RoomCurves::figures(Time end) const {
  report::Page page;
  const auto draw = [&](std::string_view figure, const Place& place, const Curves& curves) {
    Points set_points = curves.set_points;
    if (!set_points.empty() && set_points.size() < max_room_points)
      set_points.emplace_back(end.count(), set_points.back().second);
    report::Lines chart{{"minutes"},
                        {"degrees Celsius"},
                        {{"temperature", curves.temperatures}, {"set point", set_points}}};
    for (report::Lines::Series& series : chart.series) {
      for (auto& point : series.points) point.first /= 60e9;
    }
    page.sections.push_back(
        {fmt::format("{} (floor {}, room {})", figure, place.first, place.second),
         curves.had_guest ? "As in the dissertation, the guest's set point overrides the schedule."
                          : "As in the dissertation, the room follows each set point in turn.",
         std::move(chart)});
  };
  const auto undisturbed =
      std::ranges::find_if(rooms_, [](const auto& room) { return !room.second.had_guest; });
  if (undisturbed != rooms_.end())
    draw("Figure 39: without a guest", undisturbed->first, undisturbed->second);
  for (const auto& [place, curves] : rooms_) {
    if (curves.had_guest && page.sections.size() <= guests_drawn)
      draw("Figure 40: with a guest", place, curves);
  }
  return page;
}

}  // namespace tactus::cli
