// For each two routers, the first hop of the path of least latency.
#pragma once

#include <cstdint>
#include <span>
#include <tactus/noc/graph.hpp>
#include <vector>

namespace tactus::noc {

class ShortestPaths {
 public:
  /// Throws `SetupError` if the graph is too large for the table, or some node cannot reach
  /// another.
  explicit ShortestPaths(const Graph& graph);

  [[nodiscard]] unsigned port(std::uint32_t from, std::uint32_t to) const {
    return ports_from(from)[to];
  }
  /// By the router to be reached. It means nothing for `from` itself, or for one that cannot be.
  [[nodiscard]] std::span<const std::uint8_t> ports_from(std::uint32_t from) const {
    return std::span{ports_}.subspan(from * routers_, routers_);
  }

 private:
  std::size_t routers_;
  std::vector<std::uint8_t> ports_;
};

}  // namespace tactus::noc
