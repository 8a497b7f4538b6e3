// From files and overrides to a config. Only the last value given to a setting is looked at, so an
// override can take back what a file asks for and Tactus lacks.
#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <tactus/error.hpp>
#include <tactus/noc/config.hpp>

#include "config/catalogue.hpp"
#include "config/rules.hpp"
#include "config/syntax.hpp"
#include "config/values.hpp"
#include "text/file.hpp"
#include "text/nearest.hpp"

namespace tactus::noc {
namespace {

const Setting& look_up(const Assignment& given) {
  const auto setting = std::ranges::find(catalogue(), given.name, &Setting::name);
  if (setting != catalogue().end()) return *setting;
  std::vector<std::string_view> names;
  for (const Setting& known : catalogue()) names.push_back(known.name);
  throw SetupError{fmt::format("{}: {} is not a setting{}", given.place, given.name,
                               text::did_you_mean(given.name, names))};
}

void apply(const Assignment& given, Config& config, std::vector<std::string>* notes) {
  const Setting& setting = look_up(given);
  const std::string what = fmt::format("{}: {} = {}", given.place, given.name, given.value);
  if (setting.role == Setting::Role::supported) {
    try {
      setting.apply(given.value, config);
    } catch (const BadValue& bad) {
      throw SetupError{what + ' ' + bad.what()};
    }
  }
  if (same_value(given.value, setting.usual)) return;
  if (setting.role == Setting::Role::fixed) {
    throw SetupError{fmt::format("{} is not supported, and would change the results; only {} is",
                                 what, setting.usual)};
  }
  if (setting.role == Setting::Role::output && notes != nullptr) {
    notes->push_back(what + " asks for an output that only BookSim writes");
  }
}

}  // namespace

Config built_in_mesh() {
  constexpr Allocation separable{Allocation::Kind::separable_input_first};
  return {.topology = Topology::mesh,
          .num_vcs = 4,
          .vc_allocator = separable,
          .sw_allocator = separable,
          .credit_delay = 1,
          .packet_size = {4},
          .injection_rate_uses_flits = true,
          .warmup_periods = 1,
          .sample_period = 5000,
          .latency_thres = 1000.0};
}

Config read_config(std::span<const std::filesystem::path> files,
                   std::span<const std::string> overrides, Config base,
                   std::vector<std::string>* notes) {
  std::vector<Assignment> given;
  std::filesystem::path network_folder;
  const auto record = [&given](const std::vector<Assignment>& assignments) {
    for (const Assignment& assignment : assignments) {
      const std::string_view name = look_up(assignment).name;
      std::erase_if(given, [name](const Assignment& earlier) { return earlier.name == name; });
      given.push_back(assignment);
    }
  };
  for (const auto& file : files) {
    const std::vector<Assignment> assignments = parse_file(text::read_file(file), file.string());
    if (assignments.empty()) throw SetupError{file.string() + ": it holds no settings"};
    record(assignments);
    if (std::ranges::count(assignments, "network_file", &Assignment::name) > 0)
      network_folder = file.parent_path();
  }
  for (std::string previous; const std::string& argument : overrides) {
    record(parse_argument(argument));
    const std::string name = argument.substr(0, argument.find('='));
    if (std::exchange(previous, name) == name && notes != nullptr)
      notes->push_back(
          name +
          " is given twice in a row, and the last wins; in a shell, a list in braces needs quotes");
  }

  for (const Assignment& assignment : given) apply(assignment, base, notes);
  // BookSim looks only in the working folder.
  std::error_code ignored;
  if (!exists(base.network_file, ignored) &&
      is_regular_file(network_folder / base.network_file, ignored))
    base.network_file = network_folder / base.network_file;
  const std::optional<Violation> violation = find_violation(base);
  if (!violation) {
    if (notes != nullptr) std::ranges::move(find_surprises(base), std::back_inserter(*notes));
    return base;
  }
  for (const std::string_view name : violation->settings) {
    const auto culprit = std::ranges::find(given, name, &Assignment::name);
    if (culprit != given.end()) throw SetupError{culprit->place + ": " + violation->message};
  }
  throw SetupError{violation->message};
}

}  // namespace tactus::noc
