// Each list of names is in the order of its enumeration.
#include "config/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ctime>
#include <limits>
#include <optional>

namespace tactus::noc {
namespace {

constexpr auto topologies = std::to_array<std::string_view>({"mesh", "torus"});
constexpr auto routings = std::to_array<std::string_view>({"dim_order"});
constexpr auto sim_types = std::to_array<std::string_view>({"latency", "throughput"});
constexpr auto patterns = std::to_array<std::string_view>(
    {"uniform", "transpose", "bitcomp", "bitrev", "shuffle", "tornado", "neighbor"});
constexpr auto allocators =
    std::to_array<std::string_view>({"separable_input_first", "separable_output_first", "islip"});

/// BookSim writes one value for each traffic class in braces, and there is one class.
std::string_view unwrap(std::string_view text) {
  while (text.starts_with('{') && text.ends_with('}') && text.find(',') == std::string_view::npos) {
    text = text.substr(1, text.size() - 2);
  }
  return text;
}

template <class Number>
std::optional<Number> to_number(std::string_view text) {
  text = unwrap(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  return number;
}

template <class Enum>
void parse_name(std::string_view text, std::span<const std::string_view> names, Enum& value) {
  const auto name = std::ranges::find(names, unwrap(text));
  if (name == names.end())
    throw BadValue{fmt::format("is not supported; use {}", fmt::join(names, ", "))};
  value = static_cast<Enum>(name - names.begin());
}

}  // namespace

void parse(std::string_view text, double& value) {
  if (unwrap(text).starts_with('{')) throw BadValue{"is not supported; give one value, not a list"};
  const auto number = to_number<double>(text);
  if (!number || !std::isfinite(*number)) throw BadValue{"is not a number like 4 or 0.25"};
  value = *number;
}

void parse(std::string_view text, int& value) {
  double number = 0;
  parse(text, number);
  if (number != std::floor(number)) throw BadValue{"is not a whole number"};
  if (std::abs(number) > std::numeric_limits<int>::max()) throw BadValue{"is too large"};
  value = static_cast<int>(number);
}

void parse(std::string_view text, bool& value) {
  if (!same_value(text, "0") && !same_value(text, "1")) throw BadValue{"is neither 0 nor 1"};
  value = same_value(text, "1");
}

void parse(std::string_view text, std::uint64_t& value) {
  if (text == "time") {
    value = static_cast<std::uint64_t>(std::time(nullptr));
  } else if (const auto seed = to_number<std::uint64_t>(text)) {
    value = *seed;
  } else if (const auto negative = to_number<std::int64_t>(text)) {
    value = static_cast<std::uint64_t>(*negative);
  } else {
    throw BadValue{"is neither a whole number nor time"};
  }
}

void parse(std::string_view text, Topology& value) { parse_name(text, topologies, value); }
void parse(std::string_view text, Traffic& value) { parse_name(text, patterns, value); }
void parse(std::string_view text, SimType& value) { parse_name(text, sim_types, value); }

void parse(std::string_view text, Routing& value) {
  parse_name(text == "dor" ? "dim_order" : text, routings, value);
}

void parse(std::string_view text, Allocation& value) {
  const std::size_t open = text.ends_with(')') ? text.find('(') : std::string_view::npos;
  value = {};
  parse_name(text.substr(0, open), allocators, value.kind);
  if (open == std::string_view::npos) return;

  const std::string_view parameter = text.substr(open + 1, text.size() - open - 2);
  if (value.kind == Allocation::Kind::islip) {
    const auto iterations = to_number<int>(parameter);
    if (!iterations) throw BadValue{"needs a whole number of iterations, like islip(2)"};
    value.iterations = *iterations;
  } else if (parameter != "round_robin") {
    throw BadValue{"is not supported; the arbiters are round_robin"};
  }
}

bool same_value(std::string_view a, std::string_view b) {
  const auto number = to_number<double>(a);
  return number ? number == to_number<double>(b) : unwrap(a) == unwrap(b);
}

std::string_view to_string(Topology topology) {
  return topologies.at(static_cast<std::size_t>(topology));
}
std::string_view to_string(Traffic traffic) {
  return patterns.at(static_cast<std::size_t>(traffic));
}

}  // namespace tactus::noc
