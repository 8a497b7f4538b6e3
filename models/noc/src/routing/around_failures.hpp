// Routing on a graph of two-way links, of which any may be missing. It cannot deadlock.
#pragma once

#include <tactus/noc/plugins.hpp>

namespace tactus::noc {

/// A packet takes any shortest path, on all its channels but the lowest. That one is an escape, on
/// which it then goes by up*/down* routing to its end.
[[nodiscard]] GraphRouting routing_around_failures(const Graph& graph);

}  // namespace tactus::noc
