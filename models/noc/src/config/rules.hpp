// What a config must satisfy to be run.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

inline constexpr int max_vcs = 64;
/// Virtual channels over all the ports of one router.
inline constexpr int max_lanes = 1024;

struct Violation {
  /// Those that take part in it, the likeliest culprit first.
  std::vector<std::string_view> settings;
  std::string message;
};

[[nodiscard]] std::optional<Violation> find_violation(const Config& config);

}  // namespace tactus::noc
