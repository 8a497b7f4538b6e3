// What the vector code hands to the code that takes packets one by one.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

#include "link/flit.hpp"
#include "tile/layout.hpp"

namespace tactus::noc {

/// A number for a virtual channel, such that the same channel of the next router has the next.
using ChannelId = std::uint32_t;

/// That of a link to or from a node is the node's place in its tile, with the channel above this
/// bit. That of a router is its lane times the routers in a block, plus its place in its block.
inline constexpr unsigned node_vc_shift = 24;

/// Channels of one block, as the words of planes that were not zero.
struct ChannelList {
  /// A word's code, which is that of its first channel, is so far behind it. It is room for every
  /// channel of the largest block, and for a plane more.
  static constexpr std::size_t capacity =
      (std::size_t{max_tile_ports} * max_tile_vcs * max_plane_words * word_bits) +
      (std::size_t{9} * max_plane_words);

  [[nodiscard]] bool empty() const { return end == memory->data(); }

  /// Empties the list. Writes its channels out, in no useful order, and returns their end.
  ChannelId* unpack(ChannelId* channels) {
    Word* last = end;
    for (const Word* word = end = memory->data(); word != last; ++word) {
      // What is left of a word goes to the back: a loop over its bits would be mispredicted.
      const Word rest = *word & (*word - 1);
      const Word code = word[capacity];
      *channels++ = static_cast<ChannelId>(code) + static_cast<unsigned>(std::countr_zero(*word));
      last[0] = rest;
      last[capacity] = code;
      last += rest != 0 ? 1 : 0;
    }
    return channels;
  }

  // Little of it is ever touched.
  std::unique_ptr<std::array<Word, 2 * capacity>> memory =
      std::make_unique_for_overwrite<std::array<Word, 2 * capacity>>();
  Word* end = memory->data();
};

/// Of one block in one cycle.
struct BlockEvents {
  /// Input channels whose heads are through the routing stage.
  ChannelList routed;
  /// Output channels that their packets have let go.
  ChannelList released;
  /// What leaves for the terminals.
  ChannelList source_credits;
  ChannelList sink_tails;
  std::uint64_t sink_flits = 0;
};

/// The flits, or the credits, that cross from one tile to 64 routers of another in a cycle.
struct EdgeBatch {
  static constexpr unsigned vcs = 4;

  /// The receiver's, as all of these are.
  std::uint32_t word;
  std::uint8_t port;
  std::uint8_t first_vc;
  /// For each channel, a bit for each router.
  std::array<Word, vcs> routers;
};

/// A packet that has been given a channel into another tile. Its flits follow.
struct EdgePacket {
  Flit head;
  /// The receiver's.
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

  std::vector<Addressed<EdgePacket>> packets;
  /// By `Signal`.
  std::array<std::vector<Addressed<EdgeBatch>>, 2> batches;
};

}  // namespace tactus::noc
