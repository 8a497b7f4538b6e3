// A tile's network interfaces, and their links to its routers. Only those with work are visited.
#pragma once

#include <cstdint>
#include <vector>

#include "terminal/network_interface.hpp"
#include "tile/creation_calendar.hpp"
#include "tile/vc_allocator.hpp"

namespace tactus::noc {

class Terminals {
 public:
  struct Node {
    NetworkInterface interface;
    /// Its router's first input channel from it.
    ChannelId input;
    bool is_awake;
    Random random;
  };

  /// `network_seed` is that of the model whose children the terminals are in the scalar kernel.
  Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks, VcAllocator& allocator,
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

  [[nodiscard]] std::uint32_t index_of(ChannelId channel) const {
    return (channel.router() * nodes_per_router_) + channel.port() - first_node_port_;
  }
  void wake_if(bool has_work, std::uint32_t index);
  void receive(Incoming& incoming, std::int64_t cycle);
  [[nodiscard]] bool send(std::uint32_t index, std::int64_t cycle);

  TerminalContext context_;
  Blocks* blocks_;
  VcAllocator* allocator_;
  std::uint32_t first_router_;
  unsigned first_node_port_;
  unsigned nodes_per_router_;
  Arena memory_;
  std::vector<Node> nodes_;
  CreationCalendar calendar_;
  std::vector<Incoming> incoming_;  // By slot.
  std::vector<std::uint32_t> awake_;
  std::size_t awake_count_ = 0;
};

}  // namespace tactus::noc
