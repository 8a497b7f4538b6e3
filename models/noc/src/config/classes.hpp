// Classes of traffic. Whatever deals with one class takes a config that has it alone.
#pragma once

#include <string_view>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// A flit has twelve bits for its class and its packet's place in that.
inline constexpr int max_classes = 16;

/// `Config::of_class` for each.
[[nodiscard]] std::vector<Config> classes_in(const Config& config);
[[nodiscard]] inline int class_priority(const Config& config, std::size_t number) {
  return number == 0 ? config.class_priority : config.other_classes[number - 1].class_priority;
}
/// Gives one of a config's classes the traffic of `alone`.
void set_class(Config& config, std::size_t number, const Config& alone);
/// Further classes start as copies of the last. Throws `BadValue`.
void parse_classes(std::string_view text, Config& config);

}  // namespace tactus::noc
