// A tile's routers as blocks of planes, with the wires between them.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <tactus/arena.hpp>
#include <vector>

#include "tile/events.hpp"
#include "tile/layout.hpp"
#include "tile/tiling.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {

/// The channels for which some router of a block may have work. The stages visit no others, so a
/// block with one packet in it costs little.
struct VcSet {
  void add(unsigned port, unsigned vcs) {
    of_port[port] |= static_cast<std::uint16_t>(vcs);
    ports |= 1U << port;
  }

  std::array<std::uint16_t, max_tile_ports> of_port{};
  unsigned ports = 0;
};

struct Block {
  /// Those of a port's links that lead to one block, and move a router's bit equally far.
  struct Links {
    Word* senders;  // A plane.
    Block* target;
    unsigned rotation;
    /// Whether each bit moves within its word.
    bool stay_in_words = true;
  };

  /// The same for links from one word to a word of another tile.
  struct EdgeLinks {
    Word senders;
    unsigned word;
    std::uint32_t neighbor;
    std::uint32_t far_word;
    int rotation;
  };

  Word* planes = nullptr;
  std::uint32_t number = 0;
  std::uint32_t first_router = 0;
  /// The input channels that may hold flits.
  VcSet occupied;
  /// The channels, by node port, that sources may be sending on.
  VcSet sending;
  /// The numbers of the output channels that may be out of credits, on any port.
  unsigned starved_vcs = 0;
  /// Of the counters of packets' lengths. It grows with the longest packet that the block has seen.
  unsigned length_bits = 0;
  /// Whether so many of its routers sent flits in its last cycle that few channels can be idle.
  bool is_dense = false;
  /// What its wires bring, by `Layout::arrivals`.
  VcSet* arriving = nullptr;
  std::array<std::vector<Links>, max_tile_ports> links;
  std::array<std::vector<EdgeLinks>, max_tile_ports> edge_links;
};

class Blocks {
 public:
  Blocks(const Layout& layout, const Tiling& tiling);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] std::span<Block> all() { return blocks_; }
  [[nodiscard]] std::span<const Block> all() const { return blocks_; }
  [[nodiscard]] Block& of(std::uint32_t router) { return blocks_[router >> block_shift_]; }
  [[nodiscard]] const Block& of(std::uint32_t router) const {
    return blocks_[router >> block_shift_];
  }
  /// Room for three planes for each input and output of the switch, and one for each bit of a sum.
  [[nodiscard]] Word* scratch() const { return scratch_; }

  /// The word that has a router's bit of a plane.
  [[nodiscard]] Word& word(const Block& block, std::size_t plane, std::uint32_t router) const {
    return block.planes[(plane * layout_.words) + ((router - block.first_router) / word_bits)];
  }
  /// A router's number, from its bits in so many planes.
  [[nodiscard]] std::uint64_t read(std::uint32_t router, std::size_t plane,
                                   unsigned bits = 1) const;

  /// What a counter of a packet's length starts from. The block's counters are widened if need be.
  [[nodiscard]] unsigned length_of(Block& block, unsigned last_flit) const {
    if (last_flit >> block.length_bits != 0) [[unlikely]]
      widen_lengths(block, last_flit);
    return (1U << block.length_bits) - 1 - last_flit;
  }

  /// Has the block run in that cycle.
  void wake(const Block& block, std::int64_t cycle) {
    awake_[(layout_.slot(cycle) * awake_words_) + (block.number / word_bits)] |=
        Word{1} << (block.number % word_bits);
  }
  /// Calls `run(block)` for each that was woken for this cycle. Returns whether there were any.
  template <class Run>
  bool for_each_awake(std::int64_t cycle, Run run) {
    Word any = 0;
    for (std::size_t i = 0; i < awake_words_; ++i) {
      const Word awake = std::exchange(awake_[(layout_.slot(cycle) * awake_words_) + i], 0);
      for (const unsigned bit : SetBits{awake}) run(blocks_[(i * word_bits) + bit]);
      any |= awake;
    }
    return any != 0;
  }

  /// Has the block read these channels of a port's wire in that cycle. Returns the wire's first
  /// plane, for the sender to fill in.
  std::size_t announce(Block& block, Signal signal, std::int64_t cycle, unsigned port,
                       unsigned vcs) {
    const std::size_t arrivals = layout_.arrivals(signal, cycle);
    block.arriving[arrivals].add(port, vcs);
    wake(block, cycle);
    return layout_.wire_at(arrivals, port);
  }

  /// Room for a plane for each channel, in which the stages leave what they send over an edge.
  [[nodiscard]] Word* edge_scratch() const { return edge_scratch_; }
  void send_over_edge(const Block& block, unsigned port, unsigned vcs,
                      std::vector<Departures::Addressed<EdgeBatch>>& batches) const;

  /// Puts it on the wires for this cycle, and leaves in it what finds its wire taken. That happens
  /// only in real time, to batches that are late. Returns whether all of it went.
  bool receive(EdgeBatch& batch, Signal signal, std::int64_t cycle);

  void checkpoint(auto& archive) {
    archive(std::span{awake_, layout_.slots * awake_words_});
    for (Block& block : blocks_) {
      archive(std::span{block.planes, layout_.size * layout_.words},
              std::span{block.arriving, signals * layout_.slots}, block.occupied, block.sending,
              block.starved_vcs, block.length_bits, block.is_dense);
    }
  }

 private:
  [[nodiscard]] Word* new_planes(std::size_t count);
  void fill_credits(const Block& block, std::size_t channel) const;
  void widen_lengths(Block& block, unsigned last_flit) const;
  void link(Block& block, std::uint32_t router, unsigned port, Tiling::FarEnd far);

  Layout layout_;
  unsigned block_shift_;
  Arena memory_;
  std::vector<Block> blocks_;
  std::size_t awake_words_;
  Word* awake_;  // By slot, a bit for each block.
  Word* edge_scratch_;
  Word* scratch_;
};

}  // namespace tactus::noc
