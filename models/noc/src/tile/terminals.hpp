// A tile's network interfaces, and their links to its routers. Only those with work are visited.
#pragma once

#include <cstdint>
#include <vector>

#include "terminal/network_interface.hpp"
#include "tile/creation_calendar.hpp"
#include "tile/packet_queues.hpp"

namespace tactus::noc {

class Terminals {
 public:
  struct Node {
    NetworkInterface interface;
    Block* block;
    /// The word of its wire that has its bit, for the first channel and the first arrivals.
    Word* wire;
    /// That of its router's first input channel from it.
    std::uint32_t queue;
    std::uint8_t port;
    std::uint8_t place;  // In that word.
    bool is_awake;
    bool is_blocked;  // Until a credit comes.
    Random random;
  };

  /// `network_seed` is that of the model whose children the terminals are in the scalar kernel.
  Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks, PacketQueues& queues,
            std::uint64_t network_seed);

  [[nodiscard]] TerminalContext& context() { return context_; }
  [[nodiscard]] const TerminalContext& context() const { return context_; }
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

  void enqueue(const InjectedPacket& packet, std::int64_t cycle);
  /// Returns whether any had work.
  bool run_cycle(std::int64_t cycle);
  /// Takes what a block's routers have sent to their nodes in this cycle.
  void collect(BlockEvents& events, std::int64_t cycle);
  /// The first cycle after this one in which a source creates a packet, or `never`.
  [[nodiscard]] std::int64_t next_creation(std::int64_t cycle) const {
    return calendar_.next(cycle);
  }

 private:
  /// What reaches the nodes in one cycle.
  struct Incoming {
    std::vector<ChannelId> credits;
    std::vector<ChannelId> tails;
    std::uint64_t flits = 0;
  };

  void wake(std::uint32_t index);
  void receive(Incoming& incoming, std::int64_t cycle);
  void send(std::int64_t cycle);
  [[nodiscard]] bool begin_packet(std::uint32_t index, std::int64_t cycle);

  TerminalContext context_;
  Blocks* blocks_;
  PacketQueues* queues_;
  std::uint32_t first_router_;
  Arena memory_;
  std::vector<Node> nodes_;  // Port by port, and then router by router.
  CreationCalendar calendar_;
  std::vector<Incoming> incoming_;  // By slot.
  std::vector<std::uint32_t> awake_;
  std::size_t awake_count_ = 0;
};

}  // namespace tactus::noc
