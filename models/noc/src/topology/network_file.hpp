// Reads the network file of an anynet, in BookSim's format: `router 0 node 0 router 1 5`.
#pragma once

#include <cstdint>
#include <filesystem>
#include <tactus/noc/graph.hpp>

namespace tactus::noc {

/// The table of shortest paths has a byte for each pair.
inline constexpr std::uint32_t max_table_routers = 16'384;

/// A router's ports lead to its nodes and then to its neighbours, each in order of their numbers.
/// Throws `SetupError` with the line of a mistake.
[[nodiscard]] Graph read_network_file(const std::filesystem::path& file);

}  // namespace tactus::noc
