// What the vector code hands to the code that takes packets one by one.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "link/flit.hpp"
#include "routing/source_route.hpp"
#include "tile/layout.hpp"
#include "topology/set_bits.hpp"

namespace tactus::noc {

/// A virtual channel in a block: its lane times the routers in a block, plus its router's place
/// there.
using ChannelId = std::uint32_t;

/// Channels of one block, as a plane for each lane and a list of those planes' words that are not
/// zero.
struct ChannelList {
  static constexpr std::size_t max_words =
      std::size_t{max_tile_ports} * max_tile_vcs * max_plane_words;

  struct alignas(64) Memory {
    std::array<Word, max_words> words;
    /// A word is listed once for each of its bits, in the end. One plane more may be written.
    std::array<std::uint16_t, (max_words * word_bits) + max_plane_words> listed;
    std::array<ChannelId, max_words * word_bits> channels;
  };

  [[nodiscard]] bool empty() const { return end == memory->listed.data(); }

  /// Empties the list, and returns its channels in no useful order.
  [[nodiscard]] std::span<const ChannelId> unpack() {
    Memory& own = *memory;
    std::uint16_t* last = std::exchange(end, own.listed.data());
    ChannelId* channel = own.channels.data();
    for (const std::uint16_t* next = own.listed.data(); next != last; ++next) {
      // What is left of a word goes to the back: a loop over its bits would be mispredicted.
      const std::uint16_t index = *last = *next;
      const Word word = own.words[index];
      const Word rest = own.words[index] = word & (word - 1);
      *channel++ = (index * word_bits) + lowest_bit(word);
      last += rest != 0 ? 1 : 0;
    }
    return {own.channels.data(), channel};
  }

  // Little of it is ever touched.
  std::unique_ptr<Memory> memory = std::make_unique_for_overwrite<Memory>();
  std::uint16_t* end = memory->listed.data();
};

/// Of one block in one cycle.
struct BlockEvents {
  /// Input channels whose heads are through the routing stage.
  ChannelList routed;
  /// Output channels that their packets have let go.
  ChannelList released;
  /// Sources that may now begin a packet, each as its router's first channel from it.
  ChannelList ready_sources;
  /// Output channels by which a tail leaves for its sink.
  ChannelList sink_tails;
  /// If every flit is listed: the sources that send one, named as above, and the output channels by
  /// which one that is no tail leaves for its sink.
  bool lists_flits = false;
  ChannelList sent_flits;
  ChannelList sink_bodies;
  std::uint64_t source_flits = 0;
  std::uint64_t sink_flits = 0;
};

/// The flits, or the credits, that cross from one tile to 64 routers of another in a cycle.
struct EdgeBatch {
  static constexpr unsigned vcs = 4;

  /// Which 64 of the receiving tile's routers, and by which of their ports.
  std::uint32_t word;
  std::uint8_t port;
  std::uint8_t first_vc;
  /// For each channel, a bit for each router.
  std::array<Word, vcs> routers;
};

/// A packet that enters a tile, from its source or from another tile. Its flits follow.
struct EnteringPacket {
  /// As it will arrive.
  Flit tail;
  SourceRoute route;
  /// The input channel that it enters by, in the receiving tile's numbers.
  std::uint32_t router;
  std::uint32_t lane;
};

/// What a tile's next output sends.
struct Departures {
  template <class Message>
  struct Addressed {
    Message message;
    /// An index among the tile's neighbours.
    std::uint32_t neighbor;
  };

  [[nodiscard]] bool empty() const {
    return packets.empty() && batches[0].empty() && batches[1].empty();
  }

  std::vector<Addressed<EnteringPacket>> packets;
  /// By `Signal`.
  std::array<std::vector<Addressed<EdgeBatch>>, 2> batches;
};

}  // namespace tactus::noc
