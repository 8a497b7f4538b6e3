// Levenshtein's distance, without regard to case.
#include "text/nearest.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>
#include <vector>

namespace tactus::text {
namespace {

/// Bounds the work that a very long name can cause.
constexpr std::size_t letters_compared = 64;

int lower(char letter) { return std::tolower(static_cast<unsigned char>(letter)); }

std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[i - 1]) ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

std::string suggestion(std::string_view name, std::span<const std::string_view> known,
                       std::size_t most_slips) {
  const auto slips = [name](std::string_view candidate) {
    return distance(name.substr(0, letters_compared), candidate.substr(0, letters_compared));
  };
  const auto nearest = std::ranges::min_element(known, {}, slips);
  if (nearest == known.end() || slips(*nearest) > most_slips) return {};
  return "; did you mean " + std::string{*nearest} + '?';
}

}  // namespace

std::string did_you_mean(std::string_view name, std::span<const std::string_view> known) {
  return suggestion(name, known, letters_compared);
}

std::string did_you_mean_if_close(std::string_view name, std::span<const std::string_view> known) {
  return suggestion(name, known,
                    std::max(std::min<std::size_t>(2, name.size() / 2), name.size() / 3));
}

}  // namespace tactus::text
