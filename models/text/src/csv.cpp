// Numbers are read by their digits, since a double would round those past 2^53 and hide fractions.
#include "text/csv.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <tuple>

namespace tactus::text {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Where the cell that begins at `start` has its closing quote: `start` if it is not quoted, and
/// `nowhere` if the row ends first.
std::size_t end_of_quotes(std::string_view row, std::size_t start) {
  std::size_t quote = row.find_first_not_of(' ', start);
  if (quote == nowhere || row[quote] != '"') return start;
  for (quote = row.find('"', quote + 1); quote != nowhere && row.substr(quote, 2) == "\"\"";)
    quote = row.find('"', quote + 2);
  return quote;
}

std::optional<std::int64_t> integer(std::string_view text) {
  std::int64_t value = 0;
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc{} && stop == text.end() ? std::optional{value} : std::nullopt;
}

/// Without its marks, if they stand before each three digits. A single one could be a decimal
/// mark, unless it is a comma in a file that commas separate.
std::string ungrouped(std::string_view text, char separator) {
  const std::size_t first = text.find_first_of(",.' ");
  if (first == nowhere || first == 0 || first > 3) return std::string{text};
  const char mark = text[first];
  std::string digits{text.substr(0, first)};
  std::string_view rest = text.substr(first);
  int groups = 0;
  for (; rest.size() >= 4 && rest[0] == mark && integer(rest.substr(1, 3));
       rest.remove_prefix(4), ++groups)
    digits += rest.substr(1, 3);
  const bool is_certain = groups > 1 || (mark != '.' && (mark != ',' || separator == ','));
  const bool ends_well = rest.empty() || (rest[0] != mark && (rest[0] == '.' || rest[0] == ','));
  return groups > 0 && is_certain && ends_well ? digits + std::string{rest} : std::string{text};
}

}  // namespace

std::string_view trimmed(std::string_view cell) {
  constexpr std::string_view padding = " \t\"\u00a0";
  cell.remove_prefix(std::min(cell.find_first_not_of(padding), cell.size()));
  return cell.substr(0, cell.find_last_not_of(padding) + 1);
}

char separator_of(std::string_view line) {
  std::vector<std::string_view> cells;
  return std::ranges::max({',', ';', '\t'}, {}, [&](char separator) {
    std::ignore = split_row(line, separator, cells);
    return cells.size();
  });
}

bool split_row(std::string_view row, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  for (std::size_t start = 0; start <= row.size();) {
    const std::size_t quote = end_of_quotes(row, start);
    const std::size_t end = std::min(row.find(separator, quote), row.size());
    cells.push_back(trimmed(row.substr(start, end - start)));
    if (quote == nowhere) return false;
    start = end + 1;
  }
  return true;
}

std::optional<std::int64_t> whole_number(std::string_view cell, char separator) {
  if (const auto plain = integer(cell)) return plain;

  std::string digits = ungrouped(cell.substr(cell.starts_with('+') ? 1 : 0), separator);
  std::int64_t exponent = 0;
  const std::size_t e = digits.find_first_of("eE");
  if (e != nowhere) {
    constexpr std::int64_t largest = 100;
    const auto written =
        integer(std::string_view{digits}.substr(e + (digits[e + 1] == '+' ? 2 : 1)));
    if (!written || *written < -largest || *written > largest) return std::nullopt;
    exponent = *written;
    digits.resize(e);
  }
  if (const std::size_t mark = digits.find_first_of(separator == ',' ? "." : ".,");
      mark != nowhere) {
    const std::size_t decimals = digits.size() - mark - 1;
    if (decimals == 3 && e == nowhere && mark <= 3 && digits[0] != '0') return std::nullopt;
    digits.erase(mark, 1);
    exponent -= static_cast<std::int64_t>(decimals);
  }
  if (digits.empty() || digits.back() < '0' || digits.back() > '9') return std::nullopt;
  for (; exponent < 0 && digits.size() > 1 && digits.back() == '0'; ++exponent) digits.pop_back();
  if (exponent < 0 && digits != "0") return std::nullopt;
  return integer(digits.append(static_cast<std::size_t>(std::max<std::int64_t>(exponent, 0)), '0'));
}

}  // namespace tactus::text
