// Ranges come first, so that the rules between settings can rely on them.
#include "config/rules.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "config/classes.hpp"
#include "config/findings.hpp"
#include "config/shape.hpp"

namespace tactus::noc {
namespace {

constexpr int max_nodes = 1 << 20;
constexpr int max_channels = 100'000'000;
/// Their routing tables have entries for every pair.

constexpr int max_routers_with_failures = 8192;

Finding find_too_large(const Config& config, const Shape& shape, const std::string& given) {
  if (shape.nodes > max_nodes)
    return violation({"k", "n", "c", "network_file", "topology"},
                     "{} more than the limit of {} nodes", given, max_nodes);
  if (shape.nodes == 0) return violation({"network_file"}, "{} no node", given);
  if (shape.ports > Graph::max_ports)
    return violation({"k", "c", "n"}, "{} routers of {} ports, and the limit is {}", given,
                     shape.ports, Graph::max_ports);
  if (shape.ports * config.num_vcs > max_lanes) {
    return violation({"num_vcs", "n", "c"},
                     "num_vcs = {} on {} ports is more than a router's limit of {} channels",
                     config.num_vcs, shape.ports, max_lanes);
  }
  if (shape.routers * shape.ports * config.num_vcs * config.subnets > max_channels) {
    return violation({"num_vcs", "k", "n"},
                     "num_vcs = {} on {} nodes is more than a network's limit of {} channels",
                     config.num_vcs, shape.nodes, max_channels);
  }

  if (config.link_failures > 0 && shape.routers > max_routers_with_failures)
    return violation({"link_failures"}, "link_failures is for up to {} routers",
                     max_routers_with_failures);
  return std::nullopt;
}

Finding find_misshapen_grid(const Config& config, const Plugins& plugins) {
  // A flit carries its destination's coordinates in 31 bits.
  auto bits = std::bit_width(static_cast<unsigned>(config.c - 1));
  for (std::size_t dimension = 0; std::cmp_less(dimension, config.n); ++dimension)
    bits += std::bit_width(static_cast<unsigned>(config.k[dimension % config.k.size()] - 1));
  if (bits > 31) {
    return violation({"k", "n", "c"},
                     "k = {}, n = {} and c = {} give more than the limit of {} nodes",
                     fmt::join(config.k, "x"), config.n, config.c, max_nodes);
  }
  const int tile = config.topology == Topology::cmesh ? static_cast<int>(std::sqrt(config.c)) : 1;
  if (config.topology == Topology::cmesh && (config.n != 2 || tile * tile != config.c))
    return violation({"c", "n", "topology"},
                     "a cmesh needs n = 2 and a square number for c, like 4");
  if (config.xr != config.yr || (config.xr != 1 && config.xr != tile))
    return violation(
        {"xr", "yr"},
        "xr = {} and yr = {} are not supported; only a cmesh has them, as the square root of c",
        config.xr, config.yr);
  if (has_express_links(config) && !plugins.routing &&
      std::ranges::any_of(config.k, [](int side) { return side % 2 != 0; })) {
    return violation({"k", "routing_function", "topology"},
                     "routing_function = {} means express links on a cmesh, which need an even k; "
                     "use dor_no_express or xy_yx_no_express",
                     to_string(config.routing_function));
  }
  return std::nullopt;
}

Finding find_misfit_plugin(const Config& config, const Plugins& plugins) {
  if ((plugins.routing || plugins.traffic) && (plugins.graph || !is_grid(config.topology)))
    return violation(
        {}, "Plugins::routing and traffic need a grid; use graph_routing and graph_traffic");
  if ((plugins.routing && plugins.graph_routing) || (plugins.traffic && plugins.graph_traffic))
    return violation({}, "a plug-in is given both for a grid and for a graph; give one");
  if (config.link_failures > 0 && (plugins.routing || plugins.graph))
    return violation({"link_failures"},
                     "link_failures cannot be had with Plugins::routing or graph");
  return std::nullopt;
}

Finding find_misshapen(const Config& config, const Plugins& plugins) {
  const std::string_view name = to_string(config.topology);
  if (plugins.graph) return std::nullopt;
  if (config.topology == Topology::anynet) {
    if (!config.network_file.empty()) return std::nullopt;
    return violation({"topology"}, "an anynet needs a network_file");
  }
  if (config.k.size() > 1 && !is_grid(config.topology))
    return violation({"k"}, "a {} has one number for k", name);
  if (config.k.size() > 1 && std::cmp_not_equal(config.k.size(), config.n))
    return violation({"k", "n"}, "k has {} sides, but n = {}", config.k.size(), config.n);
  if (is_grid(config.topology)) return find_misshapen_grid(config, plugins);

  if (config.topology == Topology::tree4 && (config.k.front() != 4 || config.n != 3))
    return violation({"k", "n", "topology"}, "a tree4 needs k = 4 and n = 3");
  if (config.topology == Topology::dragonflynew && config.n != 1)
    return violation({"n", "topology"}, "a dragonflynew needs n = 1");
  const bool has_tiles = config.xr != 1 || config.yr != 1;
  if (config.topology == Topology::flatfly && has_tiles &&
      (config.xr < 1 || std::int64_t{config.xr} * config.yr != config.c))
    return violation({"xr", "yr", "c"}, "a flatfly needs xr times yr to be c, or both to be 1");
  return std::nullopt;
}

Finding find_misassigned_channels(const Config& config) {
  for (const VcRange& range : vc_ranges_of(config)) {
    if (!config.use_read_write || (range.size() > 0 && range.last < config.num_vcs)) continue;
    return violation({range.last_name, range.first_name, "use_read_write"},
                     "{} = {} to {} = {} is not a range of the {} virtual channels",
                     range.first_name, range.first, range.last_name, range.last, config.num_vcs);
  }
  return std::nullopt;
}

Finding find_misrouted(const Config& config, double nodes) {
  const Routing routing = routing_of(config);
  const std::span known = routings_of(config.topology);
  if (std::ranges::count(known, routing) == 0) {
    std::vector<std::string_view> names;
    for (const Routing each : known) names.push_back(to_string(each));
    return violation({"routing_function", "topology"},
                     "routing_function = {} is not supported on a {}; use {}", to_string(routing),
                     to_string(config.topology), fmt::join(names, ", "));
  }
  const double classes = classes_of(config, nodes);
  const std::string splitter = routing == Routing::dim_order
                                   ? "a torus"
                                   : fmt::format("routing_function = {}", to_string(routing));
  if (config.num_vcs < classes) {
    return violation({"num_vcs", "routing_function", "topology"},
                     "{} {}; num_vcs must be at least {}", splitter,
                     classes == 2 ? "deadlocks with one virtual channel"
                                  : "needs a virtual channel for each of its classes",
                     classes);
  }
  // A dragonfly's classes are fixed channels.
  if (!config.use_read_write || config.topology == Topology::dragonflynew) return std::nullopt;

  for (const VcRange& range : vc_ranges_of(config)) {
    if (range.size() < classes)
      return violation({range.last_name, range.first_name, "use_read_write"},
                       "{} needs {} channels from {} to {}", splitter,
                       classes == 2 ? "two" : fmt::format("{}", classes), range.first_name,
                       range.last_name);
  }
  return std::nullopt;
}

}  // namespace

std::vector<Violation> find_violations(const Config& config, const Plugins& plugins,
                                       const Graph* graph) {
  std::vector<Violation> found = find_out_of_range(config);
  if (!found.empty()) return found;
  const auto add = [&found](Finding finding) {
    // Classes often have the same fault.
    if (finding && std::ranges::count(found, finding->message, &Violation::message) == 0)
      found.push_back(std::move(*finding));
  };

  add(find_misfit_plugin(config, plugins));
  add(find_misshapen(config, plugins));
  if (plugins.graph) graph = plugins.graph.get();
  std::optional<Shape> shape;
  if (found.empty()) shape = graph != nullptr ? shape_of(*graph) : shape_of(config);
  if (shape) {
    add(find_too_large(config, *shape,
                       graph != nullptr
                           ? "the network has"
                           : fmt::format("k = {}, n = {} and c = {} give", fmt::join(config.k, "x"),
                                         config.n, config.c)));
  }
  if (!found.empty()) shape.reset();

  const bool is_routed_by_config =
      !plugins.routing && !plugins.graph_routing && !plugins.graph && config.link_failures == 0;
  for (const Config& alone : classes_in(config)) {
    const Finding misassigned = find_misassigned_channels(alone);
    add(misassigned);
    if (is_routed_by_config && !misassigned) add(find_misrouted(alone, shape ? shape->nodes : 0));
    if (shape)
      add(find_misfit_pattern(alone, static_cast<std::uint32_t>(shape->nodes),
                              is_grid(config.topology) && !plugins.graph));
    add(find_misfit_load(alone));
  }
  add(find_misbuilt_router(config));
  add(find_misdivided_buffer(config));
  if (std::ranges::count(classes_in(config), true, &Config::measure_stats) == 0)
    add(violation({"measure_stats"}, "measure_stats leaves no class of traffic to measure"));
  return found;
}

std::optional<Violation> find_violation(const Config& config, const Plugins& plugins,
                                        const Graph* graph) {
  const std::vector<Violation> found = find_violations(config, plugins, graph);
  return found.empty() ? std::nullopt : std::optional{found.front()};
}

}  // namespace tactus::noc
