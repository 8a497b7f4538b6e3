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

/// A virtual channel of one of a tile's routers, which are numbered from zero.
class ChannelId {
 public:
  explicit ChannelId(std::uint32_t code) : code_{code} {}
  ChannelId(std::uint32_t router, unsigned port, unsigned vc)
      : code_{router | (port << port_shift) | (vc << vc_shift)} {}

  [[nodiscard]] std::uint32_t router() const { return code_ % (1U << vc_shift); }
  [[nodiscard]] unsigned port() const { return code_ >> port_shift; }
  [[nodiscard]] unsigned vc() const { return (code_ >> vc_shift) % max_tile_vcs; }
  /// The same channel of the next router has the next.
  [[nodiscard]] std::uint32_t code() const { return code_; }

 private:
  static constexpr unsigned vc_shift = 24;
  static constexpr unsigned port_shift = 28;

  std::uint32_t code_;
};

/// Channels of one block, as the words of planes that were not zero.
class ChannelList {
 public:
  explicit ChannelList(const Layout& layout)
      : capacity_{(std::size_t{layout.lanes} * layout.block_routers()) + layout.words},
        // NOLINTNEXTLINE(*-avoid-c-arrays): little of it is ever touched
        memory_{std::make_unique_for_overwrite<Word[]>(2 * capacity_)} {}

  [[nodiscard]] bool empty() const { return size_ == 0; }
  /// Where the next words go, and the code of each one's first channel. A whole plane fits.
  [[nodiscard]] Word* next_words() { return memory_.get() + size_; }
  [[nodiscard]] Word* next_codes() { return next_words() + capacity_; }
  void grow(std::size_t words) { size_ += words; }

  /// Visits each channel, in no useful order, and empties the list. What is left of a word goes to
  /// the back, since a loop over its bits would end in a mispredicted branch.
  template <class Visit>
  void drain(Visit visit) {
    Word* const words = memory_.get();
    Word* const codes = words + capacity_;
    std::size_t size = size_;
    for (std::size_t i = 0; i < size; ++i) {
      const Word word = words[i];
      const Word code = codes[i];
      const Word rest = word & (word - 1);
      words[size] = rest;
      codes[size] = code;
      size += rest != 0 ? 1 : 0;
      visit(ChannelId{static_cast<std::uint32_t>(code) +
                      static_cast<unsigned>(std::countr_zero(word))});
    }
    size_ = 0;
  }

 private:
  std::size_t size_ = 0;
  std::size_t capacity_;
  std::unique_ptr<Word[]> memory_;  // NOLINT(*-avoid-c-arrays)
};

/// Of one block in one cycle.
struct BlockEvents {
  explicit BlockEvents(const Layout& layout)
      : routed{layout}, released{layout}, source_credits{layout}, sink_tails{layout} {}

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
  std::uint32_t queue;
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
