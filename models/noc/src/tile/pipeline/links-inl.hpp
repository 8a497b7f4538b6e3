// Puts what a block's routers send on the wires of the routers that it goes to.
#if defined(TACTUS_TILE_LINKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_LINKS_INL
#undef TACTUS_TILE_LINKS_INL
#else
#define TACTUS_TILE_LINKS_INL
#endif

#include "tile/pipeline.hpp"
#include "tile/pipeline/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// What leaves by one port of a block's routers. `Loop` is a `VcLoop`.
template <class Loop>
struct PortSignals {
  /// To routers of the same tile, which have it in the cycle `arrival`, and then to other tiles.
  HWY_INLINE void send(const BlockCycle& cycle, unsigned port, Signal signal,
                       std::int64_t arrival) const {
    for (const Block::Links& links : cycle.block->links[port]) {
      const Plane linked = Planes{links.senders}[0] & senders;
      if (!any(linked)) continue;
      Block& target = *links.target;
      const Planes wire =
          Planes{target.planes} + cycle.blocks->announce(target, signal, arrival, port ^ 1U, vcs);
      if (links.stay_in_words) {
        const auto places = static_cast<int>(links.rotation % word_bits);
        Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR {
          wire.set(vc, rotate_words(by_vc[vc] & linked, places));
        });
        continue;
      }
      const Rotation rotate{links.rotation};
      Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR { wire.set(vc, rotate(by_vc[vc] & linked)); });
    }
    if (cycle.block->edge_links[port].empty()) return;
    const Planes words{cycle.blocks->edge_scratch()};
    Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR { words.put(vc, by_vc[vc]); });
    cycle.blocks->send_over_edge(*cycle.block, port, vcs,
                                 cycle.departures->batches[static_cast<std::size_t>(signal)]);
  }

  /// The channels that any router sends on. Only those have their plane.
  unsigned vcs;
  Plane senders;
  PlaneArray<Loop::size> by_vc;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
