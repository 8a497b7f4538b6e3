// Routing on trees and butterflies. In a tree a packet goes up to the nearest common ancestor of
// its source and destination, and then down. None turns up again, so none can wait in a ring.
#include "routing/families.hpp"
#include "topology/families.hpp"

namespace tactus::noc {
namespace {

/// Where a router is in its tree.
struct Branch {
  std::uint32_t first_node;
  /// Below each of its ports down.
  std::uint32_t nodes_a_port;
};

/// The nodes below each router, which are a run.
std::vector<Branch> branches_of(const Config& config) {
  const auto k = static_cast<unsigned>(config.k.front());
  const auto n = static_cast<unsigned>(config.n);
  std::vector<Branch> branches;
  for (unsigned level = 0; level < n; ++level) {
    const std::uint32_t subtrees = power_of(k, level);
    std::uint32_t routers_a_subtree =
        config.topology == Topology::qtree ? 1 : power_of(k, n - 1 - level);
    if (config.topology == Topology::tree4) routers_a_subtree = 4U >> level;
    for (std::uint32_t subtree = 0; subtree < subtrees; ++subtree)
      branches.insert(branches.end(), routers_a_subtree,
                      {subtree * power_of(k, n - level), power_of(k, n - 1 - level)});
  }
  return branches;
}

class TreeRouting {
 public:
  explicit TreeRouting(const Config& config)
      : branches_{branches_of(config)},
        topology_{config.topology},
        k_{static_cast<unsigned>(config.k.front())},
        adapts_{config.routing_function == Routing::anca} {}

  void operator()(const Graph& graph, Head& head, std::vector<Route>& routes) const {
    routes.push_back({port_for(graph, head), head.vcs});
  }

 private:
  [[nodiscard]] unsigned port_for(const Graph& graph, const Head& head) const {
    const auto [first_node, nodes_a_port] = branches_[head.router];
    if (topology_ == Topology::fly) return head.destination / nodes_a_port % k_;
    const std::uint32_t child = (head.destination - first_node) / nodes_a_port;
    const bool is_below = head.destination >= first_node && child < k_;
    const bool has_two_ways_down = topology_ == Topology::tree4 && head.router < 4;
    if (is_below && !has_two_ways_down) return child;

    Random random{head.seed + head.hops};
    const auto one_of = [&random](unsigned count) {
      return static_cast<unsigned>(random.below(count));
    };
    if (is_below) return (2 * child) + one_of(2);
    if (adapts_ && topology_ == Topology::tree4) return k_;
    const unsigned ways_up = graph.ports(head.router) - k_;
    const unsigned first = k_ + one_of(ways_up);
    if (!adapts_) return first;
    const unsigned second = k_ + one_of(ways_up);
    return head.used_credits(first) > head.used_credits(second) ? second : first;
  }

  std::vector<Branch>
      branches_;  // By router. A butterfly's stages are numbered as a fat tree's levels.
  Topology topology_;
  unsigned k_;
  bool adapts_;
};

}  // namespace

GraphRouting routing_on_tree(const Config& config) { return TreeRouting{config}; }

}  // namespace tactus::noc
