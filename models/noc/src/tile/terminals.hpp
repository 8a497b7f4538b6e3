// A tile's network interfaces. They begin and receive packets, and the flits between are counted in
// planes. Only those with work are visited.
#pragma once

#include <cstdint>
#include <tactus/archive.hpp>
#include <vector>

#include "terminal/network_interface.hpp"
#include "tile/creation_calendar.hpp"
#include "tile/packet_queues.hpp"

namespace tactus::noc {

class Terminals {
 public:
  struct Node {
    NetworkInterface interface;
    Random random;
    Position position;
    std::uint32_t router;
    std::uint8_t port;
    bool is_awake = false;
  };

  /// `network_seed` is that of the model whose children the terminals are in the scalar kernel.
  Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks, PacketQueues& queues,
            std::uint64_t network_seed);

  [[nodiscard]] TerminalContext& context() { return context_; }
  [[nodiscard]] const TerminalContext& context() const { return context_; }
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

  void enqueue(const InjectedPacket& packet, std::int64_t cycle);
  /// Before the blocks'. Returns whether any source had work.
  bool run_cycle(std::int64_t cycle);
  /// Takes what concerns the nodes from a block's cycle.
  void collect(const Block& block, BlockEvents& events, std::int64_t cycle);
  /// The first cycle after this one in which a source creates a packet, or `never`.
  [[nodiscard]] std::int64_t next_creation(std::int64_t cycle) const {
    return calendar_.next(cycle);
  }

  void checkpoint(Archive& archive);
  /// Gives the nodes the streams that they would start with.
  void reseed(std::uint64_t network_seed);

 private:
  struct Arriving {
    std::uint32_t node;
    unsigned vc;
  };

  /// What reaches the sinks in one cycle.
  struct Incoming {
    std::vector<Arriving> tails;
    /// The other flits, if they are listed.
    std::vector<Arriving> bodies;
    std::uint64_t flits = 0;
  };

  [[nodiscard]] std::uint32_t index_of(std::uint32_t router, unsigned port) const {
    return (router * nodes_per_router_) + port - blocks_->layout().first_node_port;
  }
  void wake(std::uint32_t index);
  void receive(Incoming& incoming, std::int64_t cycle);
  void list_ejections(Incoming& incoming, std::int64_t cycle);
  [[nodiscard]] bool send(std::uint32_t index, std::int64_t cycle);

  TerminalContext context_;
  Blocks* blocks_;
  PacketQueues* queues_;
  std::uint32_t first_router_;
  unsigned nodes_per_router_;
  std::vector<Node> nodes_;
  CreationCalendar calendar_;
  std::vector<Incoming> incoming_;  // By slot.
  std::vector<std::uint32_t> awake_;
};

}  // namespace tactus::noc
