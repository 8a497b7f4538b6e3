// How many networks, or tiles of one, a host can run at once.
#pragma once

#include <algorithm>
#include <tactus/host.hpp>

namespace tactus::noc {

[[nodiscard]] inline unsigned usable_cores(const Host& host) {
  return static_cast<unsigned>(std::clamp(host.quota.value_or(host.cores), 1.0, 1.0 * host.cores));
}

}  // namespace tactus::noc
