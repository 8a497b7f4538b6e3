// Puts what a block's routers send on the wires of the routers that it goes to.
#if defined(TACTUS_TILE_LINKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_LINKS_INL
#undef TACTUS_TILE_LINKS_INL
#else
#define TACTUS_TILE_LINKS_INL
#endif

#include "tile/pipeline.hpp"
#include "tile/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// How the stages go through a port's channels. If `Dense`, they visit all, in straight code with
/// no tests. If not, they visit only those that some router has work for.
template <unsigned Vcs, bool Dense>
struct VcLoop {
  static constexpr unsigned size = Vcs;

  template <class Visit>
  HWY_INLINE static void for_each(unsigned vcs, Visit visit) {
    if constexpr (Dense) {
      HWY_UNROLL(4)
      for (unsigned vc = 0; vc < Vcs; ++vc) visit(vc);
    } else {
      for (const unsigned vc : SetBits{vcs}) visit(vc);
    }
  }

  /// Finds which channels have any router in their plane. If `Dense`, that is all or none.
  class Used {
   public:
    HWY_INLINE Used() : routers_{none()} {}

    HWY_INLINE void note(unsigned vc, Plane routers) {
      routers_ = routers_ | routers;
      if constexpr (!Dense) vcs_ |= static_cast<unsigned>(any(routers)) << vc;
    }
    [[nodiscard]] HWY_INLINE unsigned vcs() const {
      if constexpr (Dense) return any(routers_) ? (1U << Vcs) - 1 : 0;
      return vcs_;
    }

   private:
    Plane routers_;
    unsigned vcs_ = 0;
  };
};

// An output channel's credits.

HWY_INLINE void refund_credits(Planes channel, unsigned depth_bits, Plane routers) {
  increment<Layout::few_depth_bits>(channel + Layout::Output::credits, depth_bits, routers);
  channel.clear(Layout::Output::is_starved, routers);
}

/// Returns all the routers in which it has none left.
HWY_INLINE Plane spend_credits(Planes channel, unsigned depth_bits, Plane routers) {
  const Plane is_starved = hn::Not(
      decrement<Layout::few_depth_bits>(channel + Layout::Output::credits, depth_bits, routers));
  channel.put(Layout::Output::is_starved, is_starved);
  return is_starved;
}

/// Returns the routers in which it was held only until the far buffer was empty, as it now is.
HWY_INLINE Plane release_if_empty(Planes channel, unsigned depth) {
  // No count is above the depth, so one that has all of the depth's bits is the depth.
  Plane released = channel[Layout::Output::awaits_tail_credit];
  for (const unsigned bit : SetBits{depth})
    released = released & channel[Layout::Output::credits + bit];
  channel.clear(Layout::Output::awaits_tail_credit, released);
  return released;
}

/// What leaves by one port of a block's routers.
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
