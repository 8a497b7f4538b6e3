// Sends the flits of the packets that a block's sources have begun, as credits allow. `Terminals`
// begins each, and hears only of sources that can go on to the next.
#if defined(TACTUS_TILE_SOURCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_SOURCES_INL
#undef TACTUS_TILE_SOURCES_INL
#else
#define TACTUS_TILE_SOURCES_INL
#endif

#include "tile/pipeline.hpp"
#include "tile/pipeline/credits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// `Loop` is a `VcLoop`.
template <class Loop>
class Sources {
 public:
  /// Returns whether the next cycle may have work that no wire brings.
  HWY_INLINE static bool run(const BlockCycle& cycle) {
    const Layout& layout = cycle.blocks->layout();
    VcSet& sending = cycle.block->sending;
    VcSet& refunded = cycle.block->arriving[layout.arrivals(Signal::source_credit, cycle.number)];
    ListWriter ready{cycle.events->ready_sources};
    bool is_busy = false;
    for (const unsigned port : SetBits{std::exchange(sending.ports, 0) | refunded.ports}) {
      const Sources sources{cycle, port};
      const Plane sent = sending.of_port[port] != 0 ? sources.send() : none();
      const Plane credits =
          refunded.of_port[port] != 0 ? sources.receive_credits(refunded.of_port[port]) : none();
      const Plane changed = sent | credits;
      const Plane is_ready =
          but(changed, sources.planes_[Source::is_sending]) & sources.planes_[Source::has_more];
      sources.planes_.clear(Source::has_more, is_ready);
      ready.add(port * Loop::size, is_ready);
      is_busy |= any(changed & sources.planes_[Source::is_sending]);
    }
    ready.finish();
    refunded = {};
    return is_busy;
  }

 private:
  using Out = Layout::Output;
  using Source = Layout::Source;

  HWY_INLINE Sources(const BlockCycle& cycle, unsigned port)
      : cycle_{&cycle},
        layout_{&cycle.blocks->layout()},
        port_{port},
        planes_{Planes{cycle.block->planes} + layout_->source_at(port)} {}

  [[nodiscard]] HWY_INLINE Planes channel(std::size_t vc) const {
    return planes_ + Source::channel_at(vc);
  }
  [[nodiscard]] HWY_INLINE Planes wire(Signal signal, std::int64_t arrival) const {
    return Planes{cycle_->block->planes} +
           layout_->wire_at(layout_->arrivals(signal, arrival), port_);
  }

  /// Returns the sources that have sent a flit.
  [[nodiscard]] HWY_INLINE Plane send() const {
    Block& block = *cycle_->block;
    const unsigned vcs = std::exchange(block.sending.of_port[port_], 0);
    const std::int64_t arrival = cycle_->number + layout_->source_flit_cycles;
    const Planes flits = wire(Signal::flit, arrival);
    Plane sent = none();
    Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR {
      const Plane sends = but(channel(vc)[Out::is_held], channel(vc)[Out::is_starved]);
      flits.put(vc, sends);
      spend_credits(channel(vc), layout_->depth_bits, sends);
      sent = sent | sends;
    });
    if (any(sent)) cycle_->blocks->announce(block, Signal::flit, arrival, port_, vcs);
    cycle_->events->source_flits += count(sent);
    if (HWY_UNLIKELY(cycle_->events->lists_flits)) {
      ListWriter listed{cycle_->events->sent_flits};
      listed.add(port_ * Loop::size, sent);
      listed.finish();
    }

    const Plane tail = increment(planes_ + Source::length, block.length_bits, sent);
    planes_.clear(Source::is_sending, tail);
    typename Loop::Used held;
    Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR {
      const Plane was_held = channel(vc)[Out::is_held];
      if (layout_->waits_for_tail_credit) channel(vc).set(Out::awaits_tail_credit, was_held & tail);
      channel(vc).put(Out::is_held, but(was_held, tail));
      held.note(vc, but(was_held, tail));
    });
    if (const unsigned still_held = held.vcs()) block.sending.add(port_, still_held);
    return sent;
  }

  /// They count from the next cycle. Returns the sources that got one.
  [[nodiscard]] HWY_INLINE Plane receive_credits(unsigned vcs) const {
    const Planes arrived = wire(Signal::source_credit, cycle_->number);
    Plane refunded = none();
    Loop::for_each(vcs, [&](unsigned vc) HWY_ATTR {
      const Plane credits = arrived.take(vc);
      refund_credits(channel(vc), layout_->depth_bits, credits);
      if (layout_->waits_for_tail_credit) release_if_empty(channel(vc), layout_->depth);
      refunded = refunded | credits;
    });
    return refunded;
  }

  const BlockCycle* cycle_;
  const Layout* layout_;
  unsigned port_;
  Planes planes_;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
