// Each list of names is in the order of its enumeration.
#include "config/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ctime>
#include <limits>
#include <optional>

#include "config/shape.hpp"

namespace tactus::noc {
namespace {

constexpr auto topologies =
    std::to_array<std::string_view>({"mesh", "torus", "cmesh", "anynet", "fly", "flatfly",
                                     "fattree", "qtree", "tree4", "dragonflynew"});
constexpr auto routings = std::to_array<std::string_view>(
    {"dim_order",      "xy_yx",         "min_adapt",      "full_adapt",
     "romm",           "valiant",       "dor_no_express", "xy_yx_no_express",
     "adaptive_xy_yx", "dim_order_ni",  "dim_order_pni",  "dim_order_bal",
     "romm_ni",        "valiant_ni",    "planar_adapt",   "min",
     "dest_tag",       "nca",           "anca",           "ran_min",
     "xyyx",           "adaptive_xyyx", "ugal",           "ugal_pni",
     "ugal_xyyx"});
constexpr auto processes = std::to_array<std::string_view>({"bernoulli", "on_off"});
constexpr auto sim_types = std::to_array<std::string_view>({"latency", "throughput", "batch"});
constexpr auto patterns = std::to_array<std::string_view>(
    {"uniform", "transpose", "bitcomp", "bitrev", "shuffle", "tornado", "neighbor", "diagonal",
     "asymmetric", "randperm", "hotspot", "background", "taper64", "bad_dragon", "badperm_yarc"});
constexpr auto priorities = std::to_array<std::string_view>(
    {"none", "class", "age", "network_age", "local_age", "queue_length", "hop_count", "sequence"});
constexpr auto buffer_policies = std::to_array<std::string_view>(
    {"private", "shared", "limited", "dynamic", "shifting", "feedback", "simplefeedback"});
constexpr auto arbiters = std::to_array<std::string_view>({"round_robin", "matrix"});
constexpr auto allocators = std::to_array<std::string_view>(
    {"separable_input_first", "separable_output_first", "islip", "wavefront", "rr_wavefront", "pim",
     "loa", "max_size", "select", "piggyback"});

}  // namespace

std::vector<std::string_view> items_of(std::string_view text) {
  if (!text.starts_with('{') || !text.ends_with('}')) return {text};
  std::vector<std::string_view> items;
  std::size_t start = 1;
  for (std::size_t i = 1, depth = 0; i < text.size(); ++i) {
    if (text[i] == '{' || text[i] == '(') ++depth;
    if (i + 1 == text.size() || (text[i] == ',' && depth == 0)) {
      items.push_back(text.substr(start, i - start));
      start = i + 1;
    }
    if ((text[i] == '}' || text[i] == ')') && depth > 0) --depth;
  }
  return items;
}

namespace {

/// Braces round a single value mean nothing.
std::string_view unwrap(std::string_view text) {
  for (auto items = items_of(text); items.size() == 1 && items[0] != text; items = items_of(text))
    text = items[0];
  return text;
}

/// "name(parameters)". Without the parentheses there are none.
std::pair<std::string_view, std::vector<std::string_view>> call_of(std::string_view text) {
  text = unwrap(text);
  const std::size_t open = text.ends_with(')') ? text.find('(') : std::string_view::npos;
  if (open == std::string_view::npos) return {text, {}};
  return {text.substr(0, open), items_of(text.substr(open + 1, text.size() - open - 2))};
}

template <class Number>
std::vector<Number> numbers_of(const std::vector<std::string_view>& items) {
  std::vector<Number> numbers(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) parse(items[i], numbers[i]);
  return numbers;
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

void parse(std::string_view text, std::filesystem::path& value) { value = text; }

void parse(std::string_view text, PriorityRule& value) { parse_name(text, priorities, value); }

void parse(std::string_view text, BufferPolicy& value) { parse_name(text, buffer_policies, value); }

void parse(std::string_view text, SimType& value) { parse_name(text, sim_types, value); }

void parse(std::string_view text, Routing& value) {
  parse_name(text == "dor" ? "dim_order" : text, routings, value);
}

void parse(std::string_view text, Traffic& value) {
  const auto [name, parameters] = call_of(text);
  value = {};
  parse_name(name, patterns, value.kind);
  if (parameters.empty()) return;
  if (value.kind == Traffic::Kind::randperm && parameters.size() == 1) {
    parse(parameters[0], value.seed.emplace());
    return;
  }
  if (is_on_digits(value.kind) && parameters.size() <= 3) {
    value.parameters = numbers_of<int>(parameters);
    return;
  }
  if (value.kind == Traffic::Kind::background) {
    if (parameters.size() > 1)
      throw BadValue{"would leave out one node in BookSim; write two as background({{27,36}})"};
    value.parameters = numbers_of<int>(items_of(parameters[0]));
    return;
  }
  if (value.kind != Traffic::Kind::hotspot || parameters.size() > 2)
    throw BadValue{"is not supported with these parameters"};
  if (parameters.size() == 2 && !parameters[0].starts_with('{')) {
    throw BadValue{
        "would be one node and its rate in BookSim; write two nodes as hotspot({{27,36}})"};
  }
  value.hotspots = numbers_of<int>(items_of(parameters[0]));
  if (parameters.size() == 2) value.rates = numbers_of<int>(items_of(parameters[1]));
}

void parse(std::string_view text, InjectionProcess& value) {
  const auto [name, parameters] = call_of(text);
  parse_name(name, processes, value.kind);
  if (parameters.size() > (value.kind == InjectionProcess::Kind::on_off ? 3 : 0))
    throw BadValue{"is not supported with these parameters"};
  value.parameters = numbers_of<double>(parameters);
}

void parse(std::string_view text, std::vector<int>& values) {
  values = numbers_of<int>(items_of(unwrap(text)));
}

void parse_sides(std::string_view text, Config& config) {
  std::string list = fmt::format("{{{}}}", text);
  std::ranges::replace(list, 'x', ',');
  config.k = numbers_of<int>(items_of(unwrap(list)));
}

void parse(std::string_view text, Allocation& value) {
  const auto [name, parameters] = call_of(text);
  value = {};
  parse_name(name, allocators, value.kind);
  if (parameters.empty()) return;
  using enum Allocation::Kind;
  if (value.kind == islip || value.kind == pim || value.kind == select) {
    const auto iterations = to_number<int>(parameters[0]);
    if (!iterations || parameters.size() > 1)
      throw BadValue{fmt::format("needs a whole number of iterations, like {}(2)", name)};
    value.iterations = *iterations;
    return;
  }
  std::string_view arbiter = parameters[0];
  if (const std::size_t comma = arbiter.find(',');
      arbiter.starts_with("tree(") && arbiter.ends_with(')') && comma != std::string_view::npos) {
    value.groups = to_number<int>(arbiter.substr(5, comma - 5)).value_or(0);
    arbiter = arbiter.substr(comma + 1, arbiter.size() - comma - 2);
  }
  if (parameters.size() > 1 || std::ranges::count(arbiters, arbiter) == 0)
    throw BadValue{
        "is not supported; the arbiters are round_robin, matrix, and trees like tree(4,matrix)"};
  parse_name(arbiter, arbiters, value.arbiter);
}

void parse(std::string_view text, std::optional<Allocation>& value) {
  value.reset();
  if (text != "prio") parse(text, value.emplace());
}

bool same_value(std::string_view a, std::string_view b) {
  const auto number = to_number<double>(a);
  return number ? number == to_number<double>(b) : unwrap(a) == unwrap(b);
}

std::string_view to_string(Topology topology) {
  return topologies.at(static_cast<std::size_t>(topology));
}
std::string_view to_string(Routing routing) {
  return routings.at(static_cast<std::size_t>(routing));
}
std::string_view to_string(Traffic::Kind traffic) {
  return patterns.at(static_cast<std::size_t>(traffic));
}

}  // namespace tactus::noc
