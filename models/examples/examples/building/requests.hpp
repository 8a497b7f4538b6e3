// What a guest or the manager asks of the building, as a line of text:
//
//   guest FLOOR ROOM DEGREES|off
//   schedule [FLOOR [ROOM]] DEGREES,DEGREES,...|off
#pragma once

#include <charconv>
#include <iterator>
#include <sstream>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "examples/building/schedule.hpp"

namespace tactus::examples {

using Request = std::variant<Override, ScheduleEntry>;

template <class Number>
Number number_up_to(Number most, std::string_view word, std::string_view what) {
  Number number{};
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  if (error == std::errc{} && end == word.end() && number >= Number{} && number <= most)
    return number;
  std::ostringstream message;
  message << '"' << word << "\" is not " << what << " from 0 to " << most;
  throw SetupError{message.str()};
}

inline Day parse_day(const std::string& word) {
  constexpr Celsius hottest = 50;
  Day day;
  if (word == "off") return day;
  std::istringstream slots{word + ','};
  for (std::string slot; std::getline(slots, slot, ',');)
    day.push_back(number_up_to(hottest, slot, "a temperature"));
  return day;
}

/// Floors and rooms count from zero. Throws `SetupError` with the cause.
inline Request parse_request(std::string_view line, std::size_t floors) {
  std::istringstream text{std::string{line}};
  const std::vector<std::string> words{std::istream_iterator<std::string>{text}, {}};
  const bool is_guest = words.size() == 4 && words[0] == "guest";
  if (!is_guest && (words.size() < 2 || words.size() > 4 || words[0] != "schedule"))
    throw SetupError{
        R"(expected "guest FLOOR ROOM DEGREES" or "schedule [FLOOR [ROOM]] DEGREES,...")"};

  Zone zone;
  if (words.size() > 2) zone.floor = number_up_to(floors - 1, words[1], "a floor");
  if (words.size() > 3) zone.room = number_up_to(rooms_per_floor - 1, words[2], "a room");
  const Day day = parse_day(words.back());
  if (day.empty() && zone == Zone{}) throw SetupError{"the building's schedule cannot be off"};
  if (!is_guest) return ScheduleEntry{zone, day};
  if (day.size() > 1) throw SetupError{"a guest sets one temperature"};
  return Override{zone.floor, zone.room, day.empty() ? std::nullopt : std::optional{day[0]}};
}

}  // namespace tactus::examples
