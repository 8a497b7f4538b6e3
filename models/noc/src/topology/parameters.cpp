// Works out once what would otherwise take a division for each flit.
#include "topology/parameters.hpp"

#include <algorithm>
#include <bit>

namespace tactus::noc {
namespace {

/// Speculation hides as much of the channel's allocation as the switch's own takes.
int vc_alloc_cycles(const Config& config) {
  return config.speculative ? std::max(1, config.vc_alloc_delay - config.sw_alloc_delay)
                            : config.vc_alloc_delay;
}

LinkDelays delays_of(const Config& config, const Grid& grid) {
  constexpr int node_link = 1;
  // A torus is laid out folded, which doubles the length of its links, and a cmesh's span a tile.
  const int length = grid.wraps() ? 2 : static_cast<int>(grid.tile());
  const int router_link = config.use_noc_latency ? length : 1;
  const int allocation = config.sw_alloc_delay - 1;
  const int leaving = allocation + config.st_prepare_delay + config.st_final_delay;
  return {
      .between_routers = {leaving + router_link, allocation + router_link + config.credit_delay},
      .to_node = {leaving + node_link, allocation + node_link},
      .from_node = {node_link, node_link + config.credit_delay}};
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

Parameters::Parameters(const Config& given, Duration cycle_time, RoutingFunction routing_function)
    : config{given},
      grid{given},
      salt{Random{given.seed}()},
      routing{std::move(routing_function)},
      cycle{cycle_time},
      vcs{static_cast<unsigned>(given.num_vcs)},
      speedup{std::min(vcs, static_cast<unsigned>(given.input_speedup))},
      routing_time{cycle * given.routing_delay},
      vc_alloc_time{cycle * vc_alloc_cycles(given)},
      crossbar_time{cycle * (given.st_prepare_delay + given.st_final_delay)},
      delays{delays_of(given, grid)},
      all_vcs{~VcMask{0} >> (64 - vcs)},
      first_node_port{2 * grid.dimensions()} {
  channels.fill(channels_in({"", "", 0, given.num_vcs - 1}));
  if (given.use_read_write) {
    std::ranges::transform(vc_ranges_of(given), channels.begin() + 1, channels_in);
    channels[0] = channels[1];
  }

  for (unsigned port = 0; port < grid.ports(); ++port) {
    for (unsigned vc = 0; vc < vcs; ++vc) {
      lanes.push_back({lane(grid.facing(port), vc),
                       static_cast<std::uint16_t>((port * speedup) + (vc % speedup)),
                       static_cast<std::uint8_t>(port), static_cast<std::uint8_t>(vc),
                       static_cast<std::uint8_t>((vc + speedup) % vcs)});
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

Position Parameters::position_of_router(std::uint32_t router) const {
  Position packed = 0;
  for (const Field& field : fields) {
    packed |= (router % grid.side(field.dimension)) << field.shift;
    router /= grid.side(field.dimension);
  }
  return packed;
}

Position Parameters::position_of(std::uint32_t node) const {
  if (config.c == 1) return position_of_router(node);
  return position_of_router(grid.router_of(node)) |
         ((grid.port_of(node) - first_node_port) << node_shift);
}

std::uint32_t Parameters::node_at(Position position) const {
  std::uint32_t router = 0;
  for (std::uint32_t stride = 1; const Field& field : fields) {
    router += ((position & field.mask) >> field.shift) * stride;
    stride *= grid.side(field.dimension);
  }
  return grid.node_at(router, last_port(position));
}

}  // namespace tactus::noc
