// Works out once what would otherwise take a division for each flit.
#include "topology/parameters.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "config/shape.hpp"
#include "topology/families.hpp"

namespace tactus::noc {
namespace {

/// Speculation hides as much of the channel's allocation as the switch's own takes.
int vc_alloc_cycles(const Config& config) {
  return config.speculative ? std::max(1, config.vc_alloc_delay - config.sw_alloc_delay)
                            : config.vc_alloc_delay;
}

bool queues_outputs(const Config& config) {
  return config.internal_speedup > 1 || config.output_speedup > 1 || config.output_buffer_size > 0;
}

Config with_vc_buf_size(Config config) {
  if (config.buf_size > 0) config.vc_buf_size = config.buf_size / config.num_vcs;
  return config;
}

LinkDelays delays_of(const Config& config, int router_link, int node_link) {
  const int allocation = config.sw_alloc_delay - 1;
  const int leaving =
      allocation + (queues_outputs(config) ? 0 : config.st_prepare_delay + config.st_final_delay);
  return {
      .between_routers = {leaving + router_link, allocation + router_link + config.credit_delay},
      .to_node = {leaving + node_link, allocation + node_link},
      .from_node = {node_link, node_link + config.credit_delay}};
}

LinkDelays delays_of(const Config& config, const Grid& grid) {
  return delays_of(config, link_latency(config, grid), 1);
}

std::optional<Graph::Port> router_at(const Graph::End& end) {
  return end.is_router() ? std::optional{Graph::Port{end.number, end.port}} : std::nullopt;
}

Parameters::Channels channels_in(VcRange range) {
  const auto mask_of = [](int first, int last) {
    return (~VcMask{0} >> static_cast<unsigned>(63 - last + first)) << static_cast<unsigned>(first);
  };
  const int half = range.size() / 2;
  return {mask_of(range.first, range.last),
          {mask_of(range.first, range.last - half), mask_of(range.first + half, range.last)}};
}

}  // namespace

Parameters::Parameters(const Config& given, const Plugins& plugins, Duration cycle_time,
                       std::shared_ptr<const Graph> given_graph)
    : config{with_vc_buf_size(given)},
      graph{std::move(given_graph)},
      has_grid{is_grid(given.topology) && !plugins.graph},
      is_plain{is_plain_grid(given, plugins)},
      grid{has_grid ? given : Config{.k = {1}}},
      routers{graph ? graph->routers() : grid.routers()},
      nodes{graph ? graph->nodes() : grid.nodes()},
      salt{Random{given.seed}()},

      cycle{cycle_time},
      vcs{static_cast<unsigned>(given.num_vcs)},
      speedup{std::min(vcs, static_cast<unsigned>(given.input_speedup))},
      output_speedup{static_cast<unsigned>(given.output_speedup)},
      steps{cycle, given.internal_speedup},
      has_output_queues{queues_outputs(given)},
      routing_time{steps.step() * given.routing_delay},
      vc_alloc_time{steps.step() * vc_alloc_cycles(given)},
      crossbar_time{steps.step() * (given.st_prepare_delay + given.st_final_delay)},
      delays{delays_of(given, grid)},
      all_vcs{~VcMask{0} >> (64 - vcs)},
      class_bits{static_cast<unsigned>(std::bit_width(given.classes() - 1))},
      first_node_port{2 * grid.dimensions()} {
  channels.fill(channels_in({"", "", 0, given.num_vcs - 1}));
  const auto replying =
      std::ranges::count(given.other_classes, true, &TrafficClass::use_read_write) +
      (given.use_read_write ? 1 : 0);
  if (replying > 0) std::ranges::transform(vc_ranges_of(given), channels.begin() + 1, channels_in);
  if (std::cmp_equal(replying, given.classes())) channels[0] = channels[1];

  const unsigned ports = is_plain ? grid.ports() : static_cast<unsigned>(shape_of(*graph).ports);
  for (unsigned port = 0; port < ports; ++port) {
    for (unsigned vc = 0; vc < vcs; ++vc) {
      if (is_plain)
        grid_facings.push_back({lane(grid.facing(port), vc), lane(grid.facing(port), vc)});
      lanes.push_back({static_cast<std::uint16_t>((port * speedup) + (vc % speedup)),
                       static_cast<std::uint8_t>(port), static_cast<std::uint8_t>(vc),
                       static_cast<std::uint8_t>((vc + speedup) % vcs),
                       static_cast<std::uint8_t>(port % output_speedup)});
    }
  }

  for (unsigned dimension = 0; dimension < grid.dimensions(); ++dimension) {
    const auto bits = static_cast<unsigned>(std::bit_width(grid.side(dimension) - 1));
    fields.push_back({((1U << bits) - 1) << node_shift, static_cast<std::uint8_t>(node_shift),
                      static_cast<std::uint8_t>(dimension)});
    std::fill_n(field_of_bit.begin() + node_shift, bits, fields.back());
    router_mask |= fields.back().mask;
    node_shift += bits;
  }
}

std::optional<Graph::Port> Parameters::beyond(std::uint32_t router, unsigned port) const {
  if (graph) return router_at(graph->output(router, port));
  const auto neighbor = grid.neighbor(router, port);
  return neighbor ? std::optional{Graph::Port{*neighbor, grid.facing(port)}} : std::nullopt;
}

std::optional<Graph::Port> Parameters::before(std::uint32_t router, unsigned port) const {
  return graph ? router_at(graph->input(router, port)) : beyond(router, port);
}

LinkDelays Parameters::delays_for(int latency) const { return delays_of(config, latency, latency); }

unsigned Parameters::subnet_of(PacketType type) const {
  const std::array by_type{0, config.read_request_subnet, config.read_reply_subnet,
                           config.write_request_subnet, config.write_reply_subnet};
  return static_cast<unsigned>(
      std::clamp(by_type.at(static_cast<std::size_t>(type)), 0, config.subnets - 1));
}

int Parameters::round_trip(int latency) const {
  const int allocation = config.speculative ? std::max(config.vc_alloc_delay, config.sw_alloc_delay)
                                            : config.vc_alloc_delay + config.sw_alloc_delay;
  return 1 + latency + config.routing_delay + allocation + latency;
}

Position Parameters::position_of_router(std::uint32_t router) const {
  Position packed = 0;
  for (const Field& field : fields) {
    packed |= (router % grid.side(field.dimension)) << field.shift;
    router /= grid.side(field.dimension);
  }
  return packed;
}

Position Parameters::position_of(std::uint32_t node) const {
  if (!is_plain) return node;
  if (config.c == 1) return position_of_router(node);
  return position_of_router(grid.router_of(node)) |
         ((grid.port_of(node) - first_node_port) << node_shift);
}

std::uint32_t Parameters::node_at(Position position) const {
  if (!is_plain) return position;
  std::uint32_t router = 0;
  for (std::uint32_t stride = 1; const Field& field : fields) {
    router += ((position & field.mask) >> field.shift) * stride;
    stride *= grid.side(field.dimension);
  }
  return grid.node_at(router, last_port(position));
}

}  // namespace tactus::noc
