// Routing on a flattened butterfly, where one hop settles a dimension. A packet that goes by way of
// another router does so in the lower half of its channels, and on from there in the upper.
#include <tactus/random.hpp>

#include "config/shape.hpp"
#include "routing/channel_classes.hpp"
#include "routing/families.hpp"
#include "topology/families.hpp"

namespace tactus::noc {
namespace {

class FlatFlyRouting {
 public:
  explicit FlatFlyRouting(const Config& config) : shape_{config}, routing_{routing_of(config)} {}

  void operator()(const Graph& graph, Head& head, std::vector<Route>& routes) const {
    const Graph::Port exit = graph.exit_of(head.destination);
    if (head.hops == 0 && head.router != exit.router) head.state = choose(graph, head, exit.router);
    std::uint32_t goal = exit.router;
    if ((head.state & detours) != 0) {
      const std::uint32_t by_way_of = waypoint(graph, head);
      const bool ends_detour =
          by_way_of == head.router || (routing_ == Routing::valiant && head.router == exit.router);
      if (ends_detour) {
        head.state &= goes_down;
      } else {
        goal = by_way_of;
      }
    }
    if (goal == head.router) {
      routes.push_back({exit.number, head.vcs});
    } else {
      const unsigned port = step(head.router, goal, (head.state & goes_down) != 0);
      routes.push_back({port, channels(head, port, exit)});
    }
  }

 private:
  // The bits of a packet's state.
  static constexpr std::uint8_t goes_down = 1;  // Through the dimensions.
  static constexpr std::uint8_t detours = 2;

  /// How many flits longer the shortest way may look, and still be taken.
  static constexpr unsigned bias = 2;

  [[nodiscard]] std::uint8_t choose(const Graph& graph, const Head& head,
                                    std::uint32_t there) const {
    switch (routing_) {
      case Routing::ran_min: return 0;
      case Routing::valiant: return detours;
      case Routing::xyyx: return descends(head.seed) ? goes_down : 0;
      case Routing::adaptive_xyyx:
        return descends(head, step(head.router, there, false), step(head.router, there, true))
                   ? goes_down
                   : 0;
      default: break;
    }
    // Singh's UGAL: the way whose hops times its first queue is less.
    const bool down = routing_ == Routing::ugal_xyyx && descends(head.seed);
    const std::uint8_t order = down ? goes_down : 0;
    const std::uint32_t by_way_of = waypoint(graph, head);
    if (by_way_of == head.router) return order;
    const unsigned direct =
        distance(head.router, there) * head.used_credits(step(head.router, there, down));
    const unsigned detour = (distance(head.router, by_way_of) + distance(by_way_of, there)) *
                            head.used_credits(step(head.router, by_way_of, down));
    return direct <= detour + bias ? order : order | detours;
  }

  /// Drawn afresh from the packet's seed. UGAL leaves alone the dimensions that need no hop.
  [[nodiscard]] std::uint32_t waypoint(const Graph& graph, const Head& head) const {
    Random random{head.seed};
    std::uint32_t router = graph.entry_of(head.source).router;
    const std::uint32_t there = graph.exit_of(head.destination).router;
    for (unsigned dimension = 0; dimension < shape_.n; ++dimension) {
      if (routing_ == Routing::valiant ||
          shape_.coordinate(router, dimension) != shape_.coordinate(there, dimension))
        router = shape_.moved(router, dimension, static_cast<unsigned>(random.below(shape_.k)));
    }
    return router;
  }

  [[nodiscard]] unsigned step(std::uint32_t here, std::uint32_t there, bool down) const {
    for (unsigned i = 0;; ++i) {
      const unsigned dimension = down ? shape_.n - 1 - i : i;
      const unsigned from = shape_.coordinate(here, dimension);
      const unsigned to = shape_.coordinate(there, dimension);
      if (from != to) return shape_.port(dimension, from, to);
    }
  }

  [[nodiscard]] unsigned distance(std::uint32_t here, std::uint32_t there) const {
    unsigned hops = 0;
    for (unsigned dimension = 0; dimension < shape_.n; ++dimension) {
      if (shape_.coordinate(here, dimension) != shape_.coordinate(there, dimension)) ++hops;
    }
    return hops;
  }

  [[nodiscard]] VcMask channels(const Head& head, unsigned port, Graph::Port exit) const {
    const VcMask for_order = half_of(head.vcs, (head.state & goes_down) != 0);
    const bool is_last_leg = (head.state & detours) == 0;
    switch (routing_) {
      case Routing::ran_min: return head.vcs;
      case Routing::xyyx:
      case Routing::adaptive_xyyx: return for_order;
      case Routing::ugal_xyyx: return half_of(for_order, is_last_leg);
      case Routing::ugal_pni: {
        // Packets are kept apart by the port that they will need at the next router.
        const unsigned next = ((port - shape_.c) / (shape_.k - 1)) + 1;
        return part_of(
            half_of(head.vcs, is_last_leg),
            next == shape_.n ? exit.number % shape_.k : shape_.coordinate(exit.router, next),
            shape_.k);
      }
      default: return half_of(head.vcs, is_last_leg);
    }
  }

  FlatFly shape_;
  Routing routing_;
};

}  // namespace

GraphRouting routing_on_flatfly(const Config& config) { return FlatFlyRouting{config}; }

}  // namespace tactus::noc
