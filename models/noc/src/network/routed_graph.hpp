// The graph of a network, which only the scalar kernel needs, and whether its routing can deadlock.
#pragma once

#include <memory>
#include <tactus/noc/plugins.hpp>

namespace tactus::noc {

/// Throws `SetupError` if the config is not valid, or does not suit the graph.
[[nodiscard]] std::shared_ptr<const Graph> checked_graph(const Config& config,
                                                         const Plugins& plugins);

}  // namespace tactus::noc
