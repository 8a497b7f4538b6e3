// Where a network's routers are drawn.
#pragma once

#include <tactus/noc/graph.hpp>
#include <utility>
#include <vector>

namespace tactus::report {

/// By router, in the unit square.
[[nodiscard]] std::vector<std::pair<double, double>> layout_of(const noc::Config& config,
                                                               const noc::Graph& graph);

}  // namespace tactus::report
