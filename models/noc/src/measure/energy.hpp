// The events that cost energy, which follow from the flits that each link has carried.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/noc/figures.hpp>

#include "topology/parameters.hpp"

namespace tactus::noc {

/// `loads` are as in `Result::congestion`. The flits that were injected are over the same cycles.
[[nodiscard]] Energy energy_of(const Parameters& parameters, std::span<const RouterLoad> loads,
                               std::int64_t cycles, std::uint64_t flits_injected);

}  // namespace tactus::noc
