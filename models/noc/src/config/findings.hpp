// The groups of rules that `find_violations` applies. All but the first rely on the ranges.
#pragma once

#include <fmt/format.h>

#include <utility>

#include "config/rules.hpp"

namespace tactus::noc {

using Finding = std::optional<Violation>;

template <class... Args>
Violation violation(std::vector<std::string_view> settings, fmt::format_string<Args...> message,
                    Args&&... args) {
  return {std::move(settings), fmt::format(message, std::forward<Args>(args)...)};
}

// In ranges.cpp.
[[nodiscard]] std::vector<Violation> find_out_of_range(const Config& config);

// In router_rules.cpp.
[[nodiscard]] Finding find_misbuilt_router(const Config& config);
[[nodiscard]] Finding find_misdivided_buffer(const Config& config);

// In traffic_rules.cpp. They take a config of one class.
[[nodiscard]] Finding find_misfit_pattern(const Config& config, std::uint32_t nodes,
                                          bool is_on_grid);
[[nodiscard]] Finding find_misfit_load(const Config& config);

}  // namespace tactus::noc
