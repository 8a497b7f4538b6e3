// Where a tile's packets are, and what its routers know of them: all that is not in planes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "tile/blocks.hpp"
#include "tile/packet_pool.hpp"

namespace tactus::noc {

/// `VcAllocator` moves the packets from queue to queue.
struct PacketQueues {
  static constexpr std::uint8_t no_lane = UINT8_MAX;
  /// In `OutputPort::far_queues`, marks an index into `edges`.
  static constexpr std::uint32_t over_edge = 1U << 31U;

  /// A router has one for each input channel, and then for each channel of its sinks.
  struct InputVc {
    PacketPool::Queue queue;
    /// The output channels that its front packet's route allows.
    std::uint16_t choices = 0;
    /// The pointer of its arbiter, which is an output lane.
    std::uint8_t turn = 0;
    std::uint8_t next_waiting = no_lane;
  };

  struct OutputPort {
    /// The queue that its first channel leads to.
    std::uint32_t far_queues = 0;
    std::uint16_t free = 0;
    /// The input lanes whose heads wait for one of its channels are a list.
    std::uint8_t first_waiting = no_lane;
    /// Whether it is among those to be allocated.
    bool is_listed = false;
  };

  struct Edge {
    std::uint32_t neighbor;
    std::uint32_t far_router;
  };

  /// Of an output channel, until it is written into the planes.
  struct Grant {
    ChannelId input;
    unsigned out_lane;
    std::uint16_t last_flit;
    /// The cycle after which its packet may bid for the switch.
    std::int64_t done;
  };

  struct OfBlock {
    /// Its parts of the arrays, in which a `ChannelId` is an index.
    InputVc* inputs;
    OutputPort* outputs;
    /// The pointers of the output channels' arbiters, which are input lanes.
    std::uint8_t* turns;
    /// Output ports that have both a free channel and a head that waits.
    std::vector<ChannelId> due_ports{};
    std::vector<Grant> grants{};
  };

  PacketQueues(const Parameters& network, const Tiling& tiling, const Blocks& blocks);

  void admit(const EnteringPacket& packet) {
    packets.add(inputs[queue_at(packet.router, packet.lane)].queue, packet.tail, packet.route);
  }
  /// The packet whose tail has reached a sink by that output. It is valid until the next `admit`.
  [[nodiscard]] const Flit& eject(std::uint32_t router, std::size_t lane) {
    const PacketPool::Id id =
        PacketPool::pop(packets.records(), inputs[queue_at(router, lane + sink_lanes())].queue);
    packets.remove(id);
    return packets.tail(id);
  }

  /// The output channels that it may ask for.
  [[nodiscard]] std::uint16_t choices_of(const PacketPool::Record& packet) const {
    return choices[static_cast<std::size_t>(packet.type)][packet.route.vc_class()];
  }
  /// Of an input channel whose front packet has no output channel.
  [[nodiscard]] Route route_of(std::uint32_t router, Lane lane) const;
  /// The output channel that it has been granted, if it may not bid for the switch yet.
  [[nodiscard]] std::optional<Lane> pending_grant(std::uint32_t router, Lane lane) const;

  /// The arrays go block by block, and within a block as `ChannelId` does.
  [[nodiscard]] std::size_t index(std::uint32_t router, std::size_t row, std::size_t rows) const {
    const std::size_t place = router & (layout->block_routers() - 1);
    return ((router - place) * rows) + (row * layout->block_routers()) + place;
  }
  [[nodiscard]] std::size_t queue_at(std::uint32_t router, std::size_t lane) const {
    return index(router, lane, queues_per_router);
  }
  /// A sink's lane is so far beyond that of the output which leads to it.
  [[nodiscard]] std::size_t sink_lanes() const {
    return (ports - layout->first_node_port) << layout->vc_bits;
  }

  void checkpoint(auto& archive) {
    archive(packets, std::span{inputs}, std::span{outputs}, std::span{turns}, std::span{waiting});
    for (OfBlock& block : of_block) archive(block.due_ports, block.grants);
  }

  const Parameters* parameters;
  const Layout* layout;
  std::size_t ports;
  std::size_t queues_per_router;
  std::array<std::array<std::uint16_t, SourceRoute::classes + 1>, packet_types> choices{};
  PacketPool packets;
  std::vector<InputVc> inputs;
  std::vector<OutputPort> outputs;
  std::vector<std::uint8_t> turns;
  std::vector<Edge> edges;
  std::vector<OfBlock> of_block;
  /// By router, the heads that wait for a channel. Kept only for samples.
  std::vector<std::uint8_t> waiting;
  /// Room for all the output ports of a block.
  std::vector<ChannelId> listed;
};

}  // namespace tactus::noc
