// Routes a tile's heads, gives them output channels, and moves their records on.
//
// Heads are few, so it takes them one by one. A head that gets no channel waits in a list at its
// output port, and costs nothing until one of that port's channels is released.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "tile/blocks.hpp"
#include "tile/packet_pool.hpp"

namespace tactus::noc {

class VcAllocator {
 public:
  VcAllocator(const Parameters& parameters, const Tiling& tiling, Blocks& blocks,
              Departures& departures);

  /// A packet whose flits are to come from a source, or from another tile.
  void admit(ChannelId input, Flit head);
  void admit(const EdgePacket& packet) {
    packets_.push(inputs_[packet.queue].queue, packets_.add(packet.head));
  }
  /// The packet whose tail has reached a sink by that output channel. It is valid until the next
  /// `admit`.
  [[nodiscard]] const Flit& eject(ChannelId output);

  /// Follows the block's stages. Returns whether it has left the block work for the next cycle.
  bool run_cycle(Block& block, BlockEvents& events, std::int64_t cycle);

  /// By router, the heads that wait for a channel. Kept only for samples.
  [[nodiscard]] std::span<const std::uint8_t> waiting() const { return waiting_; }
  /// Of an input channel whose front packet has no output channel.
  [[nodiscard]] Route route_of(std::uint32_t router, Lane lane) const;
  /// The output channel that it has been granted, if it may not bid for the switch yet.
  [[nodiscard]] std::optional<Lane> pending_grant(std::uint32_t router, Lane lane) const;

 private:
  static constexpr std::uint8_t no_lane = UINT8_MAX;
  /// In `OutputPort::far_queues`, marks an index into `edges_`.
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
    /// The first of the queues that it leads to.
    std::uint32_t far_queues = 0;
    std::uint16_t free = 0;
    std::uint8_t first_waiting = no_lane;
    bool is_listed = false;
    /// The pointers of its channels' arbiters, which are input lanes.
    std::array<std::uint8_t, max_tile_vcs> turns{};
  };

  struct Edge {
    std::uint32_t neighbor;
    std::uint32_t far_queues;
  };

  struct Grant {
    std::uint32_t router;
    unsigned lane;
    unsigned port;
    unsigned vc;
    std::uint16_t last_flit;
    /// The cycle after which it may bid for the switch.
    std::int64_t done;
  };

  /// What a block keeps from one cycle to the next.
  struct Backlog {
    /// Output ports that have both a free channel and a head that waits.
    std::vector<ChannelId> ports;
    std::vector<Grant> grants;
  };

  class Round;

  [[nodiscard]] std::size_t queue_at(std::uint32_t router, std::size_t lane) const {
    return (router * queues_per_router_) + lane;
  }
  [[nodiscard]] Route route(std::uint32_t router, unsigned in_port, Flit& head) const;

  const Parameters* parameters_;
  Blocks* blocks_;
  Departures* departures_;
  bool takes_either_order_;  // Whether the routing is xy_yx.
  std::size_t ports_;
  std::size_t queues_per_router_;
  PacketPool packets_;
  std::vector<Position> positions_;
  std::vector<InputVc> inputs_;
  std::vector<OutputPort> outputs_;
  std::vector<Edge> edges_;
  std::vector<Backlog> backlogs_;
  std::vector<ChannelId> listed_;  // Room for all the output ports of a block.
  std::vector<std::uint8_t> waiting_;
};

}  // namespace tactus::noc
