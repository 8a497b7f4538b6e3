// The settings that few networks have, and that a router deals with off its usual path.
#pragma once

#include <string_view>
#include <tactus/noc/config.hpp>

namespace tactus::noc {

/// One that the config has, in words, or nothing.
[[nodiscard]] std::string_view router_option_in(const Config& config);

}  // namespace tactus::noc
