// Durations to and from text.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>
#include <tactus/error.hpp>
#include <tactus/time.hpp>

namespace tactus {
namespace {

struct Unit {
  std::string_view name;
  std::int64_t ns;
  int decimals;
};

// The last two are the micro sign and the Greek mu, which look alike.
constexpr std::array<Unit, 6> units{{{"s", 1'000'000'000, 9},
                                     {"ms", 1'000'000, 6},
                                     {"us", 1'000, 3},
                                     {"ns", 1, 0},
                                     {"\u00b5s", 1'000, 3},
                                     {"\u03bcs", 1'000, 3}}};

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

}  // namespace

void detail::refuse_not_a_number() { throw Error{"a duration cannot be made from a NaN"}; }

std::string to_string(Duration span) {
  if (span.is_infinite()) return "inf";
  if (span == Duration{}) return "0s";

  const bool is_negative = span < Duration{};
  const std::int64_t ns = (is_negative ? Duration{} - span : span).count();
  const Unit& unit = *std::ranges::find_if(units, [ns](const Unit& u) { return u.ns <= ns; });
  std::string text = fmt::format("{}{}", is_negative ? "-" : "", ns / unit.ns);
  if (ns % unit.ns != 0) {
    text += fmt::format(".{:0{}}", ns % unit.ns, unit.decimals);
    text.erase(text.find_last_not_of('0') + 1);
  }
  return text.append(unit.name);
}

Duration parse_duration(std::string_view text) {
  const auto refusal = [text](std::string_view cause) {
    return SetupError{fmt::format("\"{}\" is not a duration: {}", text, cause)};
  };
  std::string_view rest = trim(text);
  if (rest == "inf") return infinity;
  if (rest.starts_with('-')) throw refusal("it cannot be negative");

  const std::string_view whole = take_digits(rest);
  std::string_view fraction;
  if (rest.starts_with('.')) {
    rest.remove_prefix(1);
    fraction = take_digits(rest);
  }
  if (rest.starts_with(',')) throw refusal("write a decimal point, and no comma");
  if (whole.empty() && fraction.empty()) throw refusal("write a number and a unit, like 250us");
  const auto* unit = std::ranges::find(units, trim(rest), &Unit::name);
  if (unit == units.end()) throw refusal("the number must be followed by ns, us, ms or s");

  Duration span;
  for (const char digit : whole) span = span * 10 + Duration::from_ns(unit->ns * (digit - '0'));
  std::int64_t place = unit->ns;
  for (const char digit : fraction) {
    place /= 10;
    if (place == 0 && digit != '0') throw refusal("it is finer than a nanosecond");
    span += Duration::from_ns(place * (digit - '0'));
  }
  if (span.is_infinite()) throw refusal("it is longer than 292 years; write inf for no limit");
  return span;
}

std::ostream& operator<<(std::ostream& out, Duration span) { return out << to_string(span); }

}  // namespace tactus
