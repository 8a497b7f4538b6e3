// A range of numbers on the command line.
#pragma once

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>
#include <string>
#include <tactus/error.hpp>
#include <vector>

namespace tactus::cli {

inline constexpr double max_points = 10'000;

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

}  // namespace tactus::cli
