// Each output port is given the queues that it leads to, so that a hop needs no knowledge of the
// grid.
#include "tile/packet_queues.hpp"

namespace tactus::noc {

PacketQueues::PacketQueues(const Parameters& network, const Tiling& tiling, const Blocks& blocks)
    : parameters{&network},
      layout{&blocks.layout()},
      ports{network.grid.ports()},
      queues_per_router{(ports << layout->vc_bits) + sink_lanes()},
      inputs(blocks.all().size() * layout->block_routers() * queues_per_router),
      outputs(blocks.all().size() * layout->block_routers() * ports),
      turns(outputs.size() << layout->vc_bits),
      waiting(layout->samples ? tiling.routers() : 0),
      listed((ports * layout->block_routers()) + 1) {
  for (std::size_t type = 0; type < packet_types; ++type) {
    for (unsigned vc_class = 0; vc_class < SourceRoute::classes; ++vc_class)
      choices[type][vc_class] = static_cast<std::uint16_t>(
          SourceRoute::vcs_of(network, static_cast<PacketType>(type), vc_class));
  }
  for (const Block& block : blocks.all()) {
    const std::size_t first = block.first_router;
    of_block.push_back({&inputs[first * queues_per_router], &outputs[first * ports],
                        &turns[first * ports << layout->vc_bits]});
  }
  for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
    for (unsigned port = 0; port < ports; ++port) {
      const auto far = tiling.far_end(router, port);
      std::size_t far_queues = 0;
      if (network.grid.leads_to_node(port)) {
        far_queues = queue_at(router, layout->lane(port, 0) + sink_lanes());
      } else if (far && far->neighbor) {
        far_queues = over_edge | edges.size();
        edges.push_back({*far->neighbor, far->router});
      } else if (far) {
        far_queues = queue_at(far->router, layout->lane(port ^ 1U, 0));
      }
      outputs[index(router, port, ports)] = {static_cast<std::uint32_t>(far_queues),
                                             static_cast<std::uint16_t>(network.all_vcs)};
    }
  }
}

Route PacketQueues::route_of(std::uint32_t router, Lane lane) const {
  const PacketPool::Record& packet =
      packets[inputs[queue_at(router, layout->lane(lane))].queue.front];
  return {packet.route.port(), choices_of(packet)};
}

std::optional<Lane> PacketQueues::pending_grant(std::uint32_t router, Lane lane) const {
  const std::size_t input =
      (layout->lane(lane) * layout->block_routers()) + (router % layout->block_routers());
  for (const Grant& grant : of_block[router / layout->block_routers()].grants) {
    if (grant.input == input) return layout->plain_lane(grant.out_lane);
  }
  return std::nullopt;
}

}  // namespace tactus::noc
