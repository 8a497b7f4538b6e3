// How large each topology is, and which routing functions it has.
#pragma once

#include <optional>
#include <span>
#include <tactus/noc/config.hpp>
#include <tactus/noc/plugins.hpp>

namespace tactus::noc {

/// In doubles, since a config that has yet to be checked can ask for any number.
struct Shape {
  double routers;
  double nodes;
  double ports;  // Of the largest router.
};

/// Nothing for an `anynet`, whose file says.
[[nodiscard]] std::optional<Shape> shape_of(const Config& config);
[[nodiscard]] Shape shape_of(const Graph& graph);

/// The usual one first.
[[nodiscard]] std::span<const Routing> routings_of(Topology topology);
/// With `dim_order` resolved.
[[nodiscard]] Routing routing_of(const Config& config);
/// Into how many classes the routing splits the virtual channels.
[[nodiscard]] double classes_of(const Config& config, double nodes);

/// Whether a pattern takes a node's number as digits, whose base it may be given.
[[nodiscard]] inline bool is_on_digits(Traffic::Kind kind) {
  using enum Traffic::Kind;
  return kind == tornado || kind == neighbor || kind == bad_dragon || kind == badperm_yarc;
}

/// For such a pattern: its own parameters, or else the config's.
struct Digits {
  explicit Digits(const Config& config);

  [[nodiscard]] std::int64_t base() const { return std::int64_t{k} * xr; }

  int k;
  int n;
  int xr;
};

[[nodiscard]] inline bool has_express_links(const Config& config) {
  return config.topology == Topology::cmesh && (config.routing_function == Routing::dim_order ||
                                                config.routing_function == Routing::xy_yx);
}
/// Whether `Grid` has all of its links. A routing function for a grid is given no express links.
[[nodiscard]] inline bool is_plain_grid(const Config& config, const Plugins& plugins) {
  return is_grid(config.topology) && !plugins.graph && config.link_failures == 0 &&
         (plugins.routing || !has_express_links(config));
}

}  // namespace tactus::noc
