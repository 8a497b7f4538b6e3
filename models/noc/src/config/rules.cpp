// Ranges come first, so that the rules between settings can rely on them.
#include "config/rules.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "config/shape.hpp"

namespace tactus::noc {
namespace {

using Finding = std::optional<Violation>;

constexpr int max_nodes = 1 << 20;
constexpr int max_channels = 100'000'000;
constexpr int max_concentration = 64;
constexpr int max_delay = 10'000;
constexpr int max_count = 1'000'000'000;
/// Below it, drawing one packet would take a source through millions of bursts.
constexpr double least_bursty_rate = 1e-6;

template <class... Args>
Violation violation(std::vector<std::string_view> settings, fmt::format_string<Args...> message,
                    Args&&... args) {
  return {std::move(settings), fmt::format(message, std::forward<Args>(args)...)};
}

Finding find_out_of_range(const Config& config) {
  struct Range {
    std::string_view name;
    std::vector<int> values;
    int least;
    int most;
  };
  const std::vector<Range> ranges{
      {"k", config.k, 1, max_k},
      {"n", {config.n}, 1, 20},
      {"c", {config.c}, 1, max_concentration},
      {"x", {config.x}, 1, max_count},
      {"num_vcs", {config.num_vcs}, 1, max_vcs},
      {"vc_buf_size", {config.vc_buf_size}, 1, 65535},
      {"vc_allocator", {config.vc_allocator.iterations}, 1, max_lanes},
      {"sw_allocator", {config.sw_allocator.iterations}, 1, max_lanes},
      {"spec_sw_allocator",
       {config.spec_sw_allocator.value_or(Allocation{}).iterations},
       1,
       max_lanes},
      {"input_speedup", {config.input_speedup}, 1, max_vcs},
      {"routing_delay", {config.routing_delay}, 0, max_delay},
      {"vc_alloc_delay", {config.vc_alloc_delay}, 1, max_delay},
      {"sw_alloc_delay", {config.sw_alloc_delay}, 1, max_delay},
      {"st_prepare_delay", {config.st_prepare_delay}, 0, max_delay},
      {"st_final_delay", {config.st_final_delay}, 0, max_delay},
      {"credit_delay", {config.credit_delay}, 0, max_delay},
      {"traffic", config.traffic.rates, 0, max_count},
      {"packet_size", config.packet_size, 1, max_flits},
      {"packet_size_rate", config.packet_size_rate, 0, max_count},
      {"read_request_size", {config.read_request_size}, 1, max_flits},
      {"write_request_size", {config.write_request_size}, 1, max_flits},
      {"read_reply_size", {config.read_reply_size}, 1, max_flits},
      {"write_reply_size", {config.write_reply_size}, 1, max_flits},
      {"warmup_periods", {config.warmup_periods}, 0, max_count},
      {"sample_period", {config.sample_period}, 1, max_count},
      {"max_samples", {config.max_samples}, 1, max_count},
  };
  for (const auto& [name, values, least, most] : ranges) {
    if (values.empty() && name != "traffic") return violation({name}, "{} needs a value", name);
    for (const int value : values) {
      if (value < least || value > most)
        return violation({name}, "{} takes {} to {}, not {}", name, least, most, value);
    }
  }
  if (config.max_samples <= config.warmup_periods) {
    return violation({"max_samples", "warmup_periods"},
                     "max_samples = {} leaves nothing to measure after warmup_periods = {}",
                     config.max_samples, config.warmup_periods);
  }
  return std::nullopt;
}

Finding find_too_large(const Config& config, const Shape& shape, const std::string& given) {
  if (shape.nodes > max_nodes)
    return violation({"k", "n", "c", "network_file"}, "{} more than the limit of {} nodes", given,
                     max_nodes);
  if (shape.nodes == 0) return violation({"network_file"}, "{} no node", given);
  if (shape.ports > Graph::max_ports)
    return violation({"k", "c", "n"}, "{} routers of {} ports, and the limit is {}", given,
                     shape.ports, Graph::max_ports);
  if (shape.ports * config.num_vcs > max_lanes) {
    return violation({"num_vcs", "n", "c"},
                     "num_vcs = {} on {} ports is more than a router's limit of {} channels",
                     config.num_vcs, shape.ports, max_lanes);
  }
  if (shape.routers * shape.ports * config.num_vcs > max_channels) {
    return violation({"num_vcs", "k", "n"},
                     "num_vcs = {} on {} nodes is more than a network's limit of {} channels",
                     config.num_vcs, shape.nodes, max_channels);
  }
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
  if (!is_plain_grid(config, plugins) &&
      std::ranges::any_of(config.k, [](int side) { return side % 2 != 0; })) {
    return violation({"k", "routing_function", "topology"},
                     "routing_function = {} means express links on a cmesh, which need an even k; "
                     "use dor_no_express or xy_yx_no_express",
                     to_string(config.routing_function));
  }
  return std::nullopt;
}

Finding find_misshapen(const Config& config, const Plugins& plugins) {
  const std::string_view name = to_string(config.topology);
  if ((plugins.routing || plugins.traffic) && (plugins.graph || !is_grid(config.topology)))
    return violation(
        {}, "Plugins::routing and traffic need a grid; use graph_routing and graph_traffic");
  if ((plugins.routing && plugins.graph_routing) || (plugins.traffic && plugins.graph_traffic))
    return violation({}, "a plug-in is given both for a grid and for a graph; give one");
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

bool is_chance(double value) { return value >= 0 && value <= 1; }

bool has_weight(const std::vector<int>& weights, std::size_t values) {
  return weights.empty() ||
         std::ranges::any_of(
             std::span{weights}.first(std::clamp<std::size_t>(values, 1, weights.size())),
             [](int weight) { return weight > 0; });
}

Finding find_misfit_pattern(const Config& config, std::uint32_t nodes, bool is_on_grid) {
  using enum Traffic::Kind;
  const Traffic& traffic = config.traffic;

  const bool transposes = traffic.kind == transpose;
  const bool permutes_bits =
      transposes || traffic.kind == bitcomp || traffic.kind == bitrev || traffic.kind == shuffle;
  if (permutes_bits &&
      (!std::has_single_bit(nodes) || (transposes && std::countr_zero(nodes) % 2 != 0))) {
    return violation({"traffic", "k", "n"},
                     "traffic = {} permutes the bits of a node's number, so it needs a power of {} "
                     "nodes, but there are {}",
                     to_string(traffic.kind), transposes ? "four" : "two", nodes);
  }
  const double digits_cover = std::pow(static_cast<double>(config.k.front()) * config.xr, config.n);
  if ((traffic.kind == tornado || traffic.kind == neighbor) && !is_on_grid &&
      (config.xr < 1 || digits_cover > nodes)) {
    return violation({"traffic", "k", "n"},
                     "traffic = {} takes a node's number as n digits of base k times xr, which "
                     "must not pass the {} nodes",
                     to_string(traffic.kind), nodes);
  }
  if (traffic.kind == asymmetric && nodes < 2)
    return violation({"traffic"}, "traffic = asymmetric needs two nodes");
  for (const int node : traffic.hotspots) {
    if (std::cmp_greater_equal(node, nodes))
      return violation({"traffic", "k"}, "the hotspot {} is not a node; the last is {}", node,
                       nodes - 1);
  }
  if (!has_weight(traffic.rates, traffic.hotspots.size()))
    return violation({"traffic"}, "every hotspot has a rate of 0");
  return std::nullopt;
}

Finding find_misfit_load(const Config& config) {
  if (!has_weight(config.packet_size_rate, config.packet_size.size()))
    return violation({"packet_size_rate"}, "every packet size has a rate of 0");
  if (!is_chance(config.write_fraction))
    return violation({"write_fraction"}, "write_fraction = {} is not from 0 to 1",
                     config.write_fraction);
  if (!is_chance(config.packet_rate()))
    return violation({"injection_rate"},
                     "injection_rate = {} is not from 0 to 1 packet per node and cycle",
                     config.injection_rate);
  if (config.injection_process.kind != InjectionProcess::Kind::on_off || config.packet_rate() == 0)
    return std::nullopt;

  const std::vector<std::string_view> settings{"burst_r1", "burst_alpha", "burst_beta",
                                               "injection_process"};
  const auto bursts = bursts_of(config);
  if (!bursts)
    return violation(settings,
                     "exactly one of burst_alpha, burst_beta and burst_r1 must be negative, to "
                     "follow from the rate");
  if (!is_chance(bursts->alpha) || !is_chance(bursts->beta) || !is_chance(bursts->r1) ||
      bursts->alpha * bursts->r1 == 0) {
    return violation(settings,
                     "on_off cannot give injection_rate = {}: burst_alpha, burst_beta and burst_r1 "
                     "would be {:.3g}, {:.3g} and {:.3g}, and each is a chance",
                     config.injection_rate, bursts->alpha, bursts->beta, bursts->r1);
  }
  if (config.packet_rate() < least_bursty_rate)
    return violation({"injection_rate"}, "on_off needs at least {} packets per node and cycle",
                     least_bursty_rate);
  return std::nullopt;
}

}  // namespace

std::optional<Violation> find_violation(const Config& config, const Plugins& plugins,
                                        const Graph* graph) {
  if (Finding found = find_out_of_range(config)) return found;
  if (Finding found = find_misshapen(config, plugins)) return found;
  if (plugins.graph) graph = plugins.graph.get();
  const std::optional<Shape> shape = graph != nullptr ? shape_of(*graph) : shape_of(config);
  if (shape) {
    const std::string given = graph != nullptr
                                  ? "the network has"
                                  : fmt::format("k = {}, n = {} and c = {} give",
                                                fmt::join(config.k, "x"), config.n, config.c);
    if (Finding found = find_too_large(config, *shape, given)) return found;
  }
  if (Finding found = find_misassigned_channels(config)) return found;
  if (!plugins.routing && !plugins.graph_routing && !plugins.graph) {
    if (Finding found = find_misrouted(config, shape ? shape->nodes : 0)) return found;
  }
  if (shape) {
    const bool is_on_grid = is_grid(config.topology) && !plugins.graph;
    if (Finding found =
            find_misfit_pattern(config, static_cast<std::uint32_t>(shape->nodes), is_on_grid))
      return found;
  }
  return find_misfit_load(config);
}

std::vector<std::string> find_surprises(const Config& config) {
  std::vector<std::string> surprises;
  if (config.c > 1 && (config.topology == Topology::mesh || config.topology == Topology::torus))
    surprises.push_back(
        fmt::format("c = {} puts that many nodes at each router, where BookSim ignores it on a {}",
                    config.c, to_string(config.topology)));
  if (config.routing_function == Routing::planar_adapt)
    surprises.emplace_back(
        "planar_adapt keeps to the dimension-order path and a third of the channels, as BookSim's "
        "does");
  if (config.routing_function == Routing::anca && config.topology == Topology::tree4)
    surprises.emplace_back("anca on a tree4 always takes the first link up, as BookSim's does");
  if (config.routing_function == Routing::min_adapt)
    surprises.emplace_back(
        "min_adapt keeps to the dimension-order path, as BookSim's does; full_adapt takes any "
        "shortest one");

  std::vector<VcRange> ranges{{"", "", 0, config.num_vcs - 1}};
  if (const auto own = vc_ranges_of(config); config.use_read_write)
    ranges.assign(own.begin(), own.end());
  const auto mixes_classes = [&](const VcRange& range) {
    return (config.topology == Topology::torus && range.size() % 2 != 0) ||
           std::ranges::any_of(ranges, [&range](const VcRange& other) {
             return (other.first != range.first || other.last != range.last) &&
                    other.first <= range.last && range.first <= other.last;
           });
  };
  if (classes_of(config, 2) == 2 && config.routing_function != Routing::min_adapt &&
      config.topology != Topology::dragonflynew && std::ranges::any_of(ranges, mixes_classes))
    surprises.emplace_back(
        "some virtual channels are in both of the routing's classes, as in BookSim, so the network "
        "can deadlock");
  return surprises;
}

}  // namespace tactus::noc
