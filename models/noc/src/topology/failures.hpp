// A network with some of its links out of order.
#pragma once

#include <tactus/noc/graph.hpp>

namespace tactus::noc {

/// Takes out `link_failures` links between routers, both ways, and never one whose loss would cut
/// the network in two. Ports keep their numbers. Throws `SetupError` if there are not so many.
[[nodiscard]] Graph with_failures(const Graph& graph, const Config& config);

}  // namespace tactus::noc
