// Routers are ranked by a breadth-first search. An escape path never takes a link up the ranks
// after one down them, so escape channels cannot wait in a ring (Schroeder et al., "Autonet"). The
// other channels can then be used freely (Duato, "A New Theory of Deadlock-Free Adaptive Routing").
#include "routing/around_failures.hpp"

#include <memory>
#include <span>

#include "routing/channel_classes.hpp"

namespace tactus::noc {
namespace {

class DetourTables {
 public:
  explicit DetourTables(const Graph& graph)
      : routers_{graph.routers()}, hops_(routers_ * routers_, far), escapes_(routers_ * routers_) {
    std::vector<std::uint32_t> ranked;
    for (std::uint32_t router = 0; router < routers_; ++router) {
      std::vector<std::uint32_t> order = search_from(graph, router);
      if (router == graph.entry_of(0).router) ranked = std::move(order);
    }
    for (const std::uint32_t target : ranked) find_escapes(graph, ranked, target);
  }

  [[nodiscard]] unsigned hops(std::uint32_t from, std::uint32_t to) const {
    return hops_[(to * routers_) + from];
  }
  [[nodiscard]] unsigned escape(std::uint32_t from, std::uint32_t to) const {
    return escapes_[(to * routers_) + from];
  }

 private:
  static constexpr std::uint16_t far = UINT16_MAX;

  /// Fills in the hops to a router, and returns the routers in order of those.
  std::vector<std::uint32_t> search_from(const Graph& graph, std::uint32_t start) {
    const std::span distance = std::span{hops_}.subspan(start * routers_, routers_);
    std::vector<std::uint32_t> order{start};
    distance[start] = 0;
    for (std::size_t next = 0; next < order.size(); ++next) {
      const std::uint32_t router = order[next];
      for (unsigned port = 0; port < graph.ports(router); ++port) {
        const Graph::End& end = graph.output(router, port);
        if (!end.is_router() || distance[end.number] != far) continue;
        distance[end.number] = static_cast<std::uint16_t>(distance[router] + 1);
        order.push_back(end.number);
      }
    }
    return order;
  }

  /// A router that can reach the target by going down does so, and any other goes up.
  void find_escapes(const Graph& graph, std::span<const std::uint32_t> ranked,
                    std::uint32_t target) {
    std::vector<std::uint32_t> rank(routers_);
    for (std::uint32_t place = 0; place < ranked.size(); ++place) rank[ranked[place]] = place;
    std::vector<unsigned> length(routers_, far);
    length[target] = 0;
    const auto settle = [&](std::uint32_t router, bool up) {
      if (length[router] != far) return;
      for (unsigned port = 0; port < graph.ports(router); ++port) {
        const Graph::End& end = graph.output(router, port);
        if (!end.is_router() || (rank[end.number] < rank[router]) != up ||
            length[end.number] + 1 >= length[router])
          continue;
        length[router] = length[end.number] + 1;
        escapes_[(target * routers_) + router] = static_cast<std::uint8_t>(port);
      }
    };
    for (std::size_t place = ranked.size(); place > 0; --place) settle(ranked[place - 1], false);
    for (const std::uint32_t router : ranked) settle(router, true);
  }

  std::size_t routers_;
  // Both are by target, and then by router.
  std::vector<std::uint16_t> hops_;
  std::vector<std::uint8_t> escapes_;
};

}  // namespace

GraphRouting routing_around_failures(const Graph& graph) {
  return [tables = std::make_shared<const DetourTables>(graph)](const Graph& on, Head& head,
                                                                std::vector<Route>& routes) {
    const Graph::Port exit = on.exit_of(head.destination);
    if (exit.router == head.router) {
      routes.push_back({exit.number, head.vcs});
      return;
    }
    const VcMask escape = lowest_of(head.vcs);
    routes.push_back({tables->escape(head.router, exit.router), escape});
    const bool has_escaped = head.hops > 0 && (VcMask{1} << head.in_vc) == escape;
    if (has_escaped || head.vcs == escape) return;
    for (unsigned port = 0; port < on.ports(head.router); ++port) {
      const Graph::End& end = on.output(head.router, port);
      if (end.is_router() &&
          tables->hops(end.number, exit.router) < tables->hops(head.router, exit.router))
        routes.push_back({port, head.vcs & ~escape, 1, true});
    }
    // Of equally good routes the first is taken, so which that is must vary.
    std::swap(routes[1], routes[1 + Random{head.seed + head.router}.below(routes.size() - 1)]);
  };
}

}  // namespace tactus::noc
