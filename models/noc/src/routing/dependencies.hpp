// Whether a deterministic routing can deadlock. By Dally and Seitz, "Deadlock-Free Message Routing
// in Multiprocessor Interconnection Networks", it can if the channels that packets hold while they
// wait for others form a ring.
#pragma once

#include <tactus/noc/figures.hpp>
#include <vector>

#include "routing/shortest_paths.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// Each is empty if there is no ring. The second also is if a packet is offered several routes.
[[nodiscard]] std::vector<Channel> find_dependency_cycle(const Graph& graph,
                                                         const ShortestPaths& paths);
[[nodiscard]] std::vector<Channel> trace_dependency_cycle(const Parameters& parameters);

}  // namespace tactus::noc
