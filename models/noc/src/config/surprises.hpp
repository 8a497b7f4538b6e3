// What a valid config may do that its user does not expect.
#pragma once

#include <string>
#include <tactus/noc/config.hpp>
#include <vector>

namespace tactus::noc {

/// A sentence for each.
[[nodiscard]] std::vector<std::string> find_surprises(const Config& config);

}  // namespace tactus::noc
