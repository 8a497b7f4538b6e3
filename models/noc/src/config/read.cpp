// From files and overrides to a config. Only the last value given to a setting is looked at, so an
// override can take back what a file asks for and Tactus lacks.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tactus/noc/config.hpp>
#include <utility>

#include "config/catalogue.hpp"
#include "config/classes.hpp"
#include "config/rules.hpp"
#include "config/surprises.hpp"
#include "config/syntax.hpp"
#include "config/values.hpp"
#include "text/file.hpp"
#include "text/nearest.hpp"
#include "text/printable.hpp"

namespace tactus::noc {
namespace {

constexpr std::size_t most_mistakes_listed = 50;

/// A value by which GPGPU-Sim says that the packets are its own, and what stands in for it.
struct HostValue {
  std::string_view setting;
  std::string_view value;
  std::string_view instead;
};

constexpr auto host_values =
    std::to_array<HostValue>({{"sim_type", "gpgpusim", "latency"},
                              {"traffic", "gpgpusim", "uniform"},
                              {"injection_process", "gpgpu_injector", "bernoulli"}});

std::string listed(std::span<const std::string> mistakes) {
  std::string text = fmt::format("{} things keep the network from running:", mistakes.size());
  for (const std::string& mistake : mistakes.first(std::min(mistakes.size(), most_mistakes_listed)))
    text += "\n  " + text::printable(mistake);
  return mistakes.size() > most_mistakes_listed ? text + "\n  and more" : text;
}

class ConfigReader {
 public:
  explicit ConfigReader(Config base) : config_{std::move(base)} {}

  void add_file(const std::filesystem::path& file) {
    const std::vector<Assignment> assignments = parse_file(text::read_file(file), file.string());
    if (assignments.empty()) throw SetupError{file.string() + ": it holds no settings"};
    record(assignments);
    if (std::ranges::count(assignments, "network_file", &Assignment::name) > 0)
      network_folder_ = file.parent_path();
  }

  void add_overrides(std::span<const std::string> overrides) {
    for (std::string previous; const std::string& argument : overrides) {
      record(parse_argument(argument));
      const std::string name = argument.substr(0, argument.find('='));
      if (std::exchange(previous, name) == name)
        notes_.push_back(name +
                         " is given twice in a row, and the last wins; in a shell, a list in "
                         "braces needs quotes");
    }
  }

  Config finish(std::vector<std::string>* notes) {
    // The lists of the other settings are read against the number of classes.
    std::ranges::stable_partition(given_,
                                  [](const Assignment& it) { return it.name == "classes"; });
    for (const Assignment& assignment : given_) apply(assignment);
    find_network_file();
    for (const Violation& violation : find_violations(config_)) blame(violation);
    if (mistakes_.size() == 1) throw SetupError{mistakes_.front()};
    if (!mistakes_.empty()) throw ConfigError{mistakes_};
    if (notes != nullptr) {
      std::ranges::move(notes_, std::back_inserter(*notes));
      std::ranges::move(find_surprises(config_), std::back_inserter(*notes));
    }
    return config_;
  }

 private:
  void record(const std::vector<Assignment>& assignments) {
    for (const Assignment& given : assignments) {
      if (std::ranges::count(catalogue(), given.name, &Setting::name) == 0) {
        refuse_name(given);
        continue;
      }
      std::erase_if(given_, [&](const Assignment& earlier) { return earlier.name == given.name; });
      given_.push_back(given);
    }
  }

  void refuse_name(const Assignment& given) {
    std::vector<std::string_view> names;
    for (const Setting& known : catalogue()) {
      if (mistakes_.size() < most_mistakes_listed) names.push_back(known.name);
    }
    mistakes_.push_back(fmt::format("{}: {} is not a setting{}", given.place, given.name,
                                    text::did_you_mean_if_close(given.name, names)));
  }

  void apply(const Assignment& given) {
    using enum Setting::Role;
    const Setting& setting = *std::ranges::find(catalogue(), given.name, &Setting::name);
    const std::string what = fmt::format("{}: {} = {}", given.place, given.name, given.value);
    const bool is_usual = same_value(given.value, setting.usual);
    try {
      if (setting.role == supported) set(setting, without_host(given, what), what);
      if (setting.role == fixed && !is_usual)
        throw BadValue{fmt::format("is not supported, and would change the results; only {} is",
                                   setting.usual)};
    } catch (const BadValue& bad) {
      mistakes_.push_back(what + ' ' + bad.what());
      unread_.push_back(setting.name);
    }
    if (setting.role == output && !is_usual)
      notes_.push_back(what + " asks for an output that only BookSim writes");
    if (setting.role == foreign)
      notes_.push_back(
          fmt::format("{} has no effect, since only {} reads it", what, setting.usual));
  }

  std::string_view without_host(const Assignment& given, const std::string& what) {
    for (const auto& [setting, value, instead] : host_values) {
      if (given.name != setting || given.value != value) continue;
      notes_.push_back(
          fmt::format("{} stands for GPGPU-Sim's own packets, so {} is used", what, instead));
      return instead;
    }
    return given.value;
  }

  /// The last value of a list stands for any that are missing.
  void set(const Setting& setting, std::string_view value, const std::string& what) {
    if (!setting.is_per_class) {
      setting.apply(value, config_);
      return;
    }
    const std::vector<std::string_view> items = items_of(value);
    for (std::size_t number = 0; number < config_.classes(); ++number) {
      Config alone = config_.of_class(number);
      setting.apply(items[std::min(number, items.size() - 1)], alone);
      set_class(config_, number, alone);
    }
    if (items.size() <= config_.classes()) return;
    const bool may_mean_a_mix =
        setting.name.starts_with("packet_size") && !items[0].starts_with('{');
    notes_.push_back(fmt::format(
        "{} has values for {} classes, and classes = {}, so the rest are not used{}", what,
        items.size(), config_.classes(), may_mean_a_mix ? "; a mix is written {{1,8}}" : ""));
  }

  /// BookSim looks only in the working folder. A published file may name a folder of its author's.
  void find_network_file() {
    std::filesystem::path& file = config_.network_file;
    std::error_code ignored;
    if (!network_folder_ || exists(file, ignored)) return;
    if (is_regular_file(*network_folder_ / file, ignored)) {
      file = *network_folder_ / file;
    } else if (const auto beside = *network_folder_ / file.filename();
               file.is_absolute() && is_regular_file(beside, ignored) &&
               !is_overridden("network_file")) {
      notes_.push_back(
          fmt::format("there is no {}, so {} is used", file.string(), beside.string()));
      file = beside;
    }
  }

  [[nodiscard]] bool is_overridden(std::string_view name) const {
    const auto given = std::ranges::find(given_, name, &Assignment::name);
    return given != given_.end() && given->place.starts_with(std::string{name} + '=');
  }

  /// A rule is not held against the default that stands in for a value which could not be read.
  void blame(const Violation& violation) {
    if (std::ranges::find_first_of(violation.settings, unread_) != violation.settings.end()) return;
    for (const std::string_view name : violation.settings) {
      const auto culprit = std::ranges::find(given_, name, &Assignment::name);
      if (culprit == given_.end()) continue;
      mistakes_.push_back(culprit->place + ": " + violation.message);
      return;
    }
    mistakes_.push_back(violation.message);
  }

  Config config_;
  std::vector<Assignment> given_;
  std::optional<std::filesystem::path> network_folder_;
  std::vector<std::string_view> unread_;
  std::vector<std::string> mistakes_;
  std::vector<std::string> notes_;
};

}  // namespace

ConfigError::ConfigError(std::span<const std::string> mistakes) : SetupError{listed(mistakes)} {}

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
  ConfigReader reader{std::move(base)};
  for (const std::filesystem::path& file : files) reader.add_file(file);
  reader.add_overrides(overrides);
  return reader.finish(notes);
}

}  // namespace tactus::noc
