// Where each node sends its packets.
#pragma once

#include <cstdint>
#include <tactus/noc/config.hpp>
#include <tactus/random.hpp>

#include "grid.hpp"

namespace tactus::noc {

/// Uniform traffic may pick the source itself.
[[nodiscard]] std::uint32_t destination(Traffic traffic, const Grid& grid, std::uint32_t source,
                                        Random& random);

}  // namespace tactus::noc
