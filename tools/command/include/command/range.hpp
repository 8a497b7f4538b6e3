// Numbers, and ranges of them, on the command line.
#pragma once

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>
#include <string>
#include <tactus/error.hpp>
#include <vector>

namespace tactus::report {

inline constexpr double max_points = 10'000;

/// CLI11 would take "-1" for a huge unsigned number, and "010" for eight.
template <class Number>
Number whole_number(std::string_view flag, std::string_view text, Number least, Number most) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || number < least || number > most) {
    throw SetupError{
        fmt::format("{}: \"{}\" is not a whole number from {} to {}", flag, text, least, most)};
  }
  return number;
}

/// "0,2-5"
inline std::vector<unsigned> cpus_of(std::string_view flag, const std::string& text) {
  constexpr unsigned highest_cpu = 65535;
  std::vector<unsigned> cpus;
  std::istringstream ranges{text + ','};
  for (std::string range; std::getline(ranges, range, ',');) {
    const std::size_t dash = range.find('-');
    const unsigned first = whole_number(flag, range.substr(0, dash), 0U, highest_cpu);
    const unsigned last = dash == std::string::npos
                              ? first
                              : whole_number(flag, range.substr(dash + 1), first, highest_cpu);
    for (unsigned cpu = first; cpu <= last; ++cpu) cpus.push_back(cpu);
    if (cpus.size() > highest_cpu + 1)
      throw SetupError{fmt::format("{}: it lists more than {} CPUs", flag, highest_cpu + 1)};
  }
  return cpus;
}

/// "FIRST:LAST:STEP", or one value.
inline std::vector<double> range_of(std::string_view flag, const std::string& text) {
  const auto refusal = [&] {
    return SetupError{
        fmt::format("{}: \"{}\" is not a rising range FIRST:LAST:STEP of at most {} values", flag,
                    text, max_points)};
  };
  std::vector<double> parts;
  std::istringstream words{text + ':'};
  for (std::string word; std::getline(words, word, ':');) {
    const char* const end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, parts.emplace_back());
    if (error != std::errc{} || stop != end || !std::isfinite(parts.back())) throw refusal();
  }
  if (parts.size() == 1) return parts;
  if (parts.size() != 3 || parts[1] < parts[0] || parts[2] <= 0 ||
      (parts[1] - parts[0]) / parts[2] >= max_points)
    throw refusal();
  // Rounding must neither lose the last value nor show in any.
  std::vector<double> values(static_cast<std::size_t>(((parts[1] - parts[0]) / parts[2]) + 1e-9) +
                             1);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::round((parts[0] + static_cast<double>(i) * parts[2]) * 1e9) / 1e9;
  return values;
}

}  // namespace tactus::report
