// Puts what a block's routers send on the wires of the routers that it goes to.
#if defined(TACTUS_TILE_LINKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_LINKS_INL
#undef TACTUS_TILE_LINKS_INL
#else
#define TACTUS_TILE_LINKS_INL
#endif

#include <bit>

#include "tile/blocks.hpp"
#include "tile/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// What leaves by one port of a block's routers.
template <std::size_t Vcs>
struct PortSignals {
  HWY_INLINE PortSignals() : senders{none()} {}

  /// The channels that any router sends on. Only those have their plane.
  unsigned vcs = 0;
  Plane senders;
  PlaneArray<Vcs> by_vc;
};

/// To routers of the same tile, which have it in the cycle `arrival`.
template <std::size_t Vcs>
HWY_INLINE void send_within_tile(Blocks& blocks, const Block& block, unsigned port, Signal signal,
                                 std::int64_t arrival, const PortSignals<Vcs>& sent) {
  for (const Block::Links& links : block.links[port]) {
    const Plane senders = Planes{links.senders}[0] & sent.senders;
    if (!any(senders)) continue;
    Block& target = *links.target;
    const Planes wire =
        Planes{target.planes} + blocks.announce(target, signal, arrival, port ^ 1U, sent.vcs);
    const Rotation rotate{links.rotation};
    for (const unsigned vc : SetBits{sent.vcs}) wire.set(vc, rotate(sent.by_vc[vc] & senders));
  }
}

template <std::size_t Vcs>
HWY_INLINE void send_over_edge(Departures& departures, const Block& block, unsigned port,
                               Signal signal, const PortSignals<Vcs>& sent) {
  if (block.edge_links[port].empty()) return;
  std::array<std::array<Word, plane_words>, Vcs> words{};
  for (const unsigned vc : SetBits{sent.vcs}) words[vc] = words_of(sent.by_vc[vc]);
  for (const Block::EdgeLinks& links : block.edge_links[port]) {
    for (unsigned first = 0; sent.vcs >> first != 0; first += EdgeBatch::vcs) {
      EdgeBatch batch{links.far_word,
                      static_cast<std::uint8_t>(port ^ 1U),
                      static_cast<std::uint8_t>(first),
                      {}};
      Word used = 0;
      for (unsigned vc = 0; vc < EdgeBatch::vcs; ++vc)
        used |= batch.routers[vc] =
            std::rotl(words[first + vc][links.word] & links.senders, links.rotation);
      if (used != 0)
        departures.batches[static_cast<std::size_t>(signal)].push_back({batch, links.neighbor});
    }
  }
}

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
