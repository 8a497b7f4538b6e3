// One cycle of a block of routers: the stages of `Router`, with a plane where that has a flag.
//
//   input buffers -> routing -> (channel allocation) -> switch allocation -> crossbar -> links
//
// A buffer is a count of flits, since only a packet's head carries anything. Heads go one by one,
// beside this code: `VcAllocator` hears of those that are routed, and gives them their channels.
#if defined(TACTUS_TILE_STAGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_STAGES_INL
#undef TACTUS_TILE_STAGES_INL
#else
#define TACTUS_TILE_STAGES_INL
#endif

#include "tile/pipeline.hpp"
#include "tile/pipeline/credits-inl.hpp"
#include "tile/pipeline/crossbar-inl.hpp"
#include "tile/pipeline/links-inl.hpp"
#include "tile/pipeline/sources-inl.hpp"
#include "tile/pipeline/switch_allocator-inl.hpp"
#include "tile/pipeline/vc_loop-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// `Dense` is as for `VcLoop`, and needs a switch with one input for each port.
template <unsigned Ports, unsigned VcBits, bool Dense>
class Stages {
 public:
  /// Returns whether the next cycle may have work that no wire brings.
  HWY_NOINLINE HWY_FLATTEN static bool run(const BlockCycle& cycle) {
    const Stages stages{cycle};
    const Layout& layout = cycle.blocks->layout();
    bool is_busy = Sources<Loop>::run(cycle);
    stages.receive_credits();
    stages.receive_flits();

    std::array<Bidder, std::size_t{Ports} * vcs> bidders;
    Switch allocator{Ports * stages.speedup(), layout, stages.planes_,
                     Planes{cycle.blocks->scratch()}, bidders.data()};
    is_busy |= stages.route_and_bid(allocator);
    cycle.block->is_dense = false;
    if (allocator.bidders() == 0 && layout.crossbar_cycles <= 1) return is_busy;

    PortFlits flits = stages.traverse(allocator);
    for (unsigned port = 0; port < Ports; ++port) stages.depart(port, flits[port]);
    if (layout.crossbar_cycles > 1) is_busy |= cross_slowly(cycle, flits);
    return is_busy || allocator.bidders() > 0;
  }

 private:
  static constexpr unsigned vcs = 1U << VcBits;
  using In = Layout::Input;
  using Out = Layout::Output;
  using Loop = VcLoop<vcs, Dense>;
  using Used = typename Loop::Used;
  using Signals = PortSignals<Loop>;
  using Switch = SwitchAllocator<Ports>;
  using Bidder = typename Switch::Bidder;
  using PortFlits = std::array<Flits<VcBits>, Ports>;

  HWY_INLINE explicit Stages(const BlockCycle& cycle)
      : layout_{&cycle.blocks->layout()},
        cycle_{&cycle},
        block_{cycle.block},
        planes_{block_->planes},
        depth_bits_{layout_->depth_bits} {}

  [[nodiscard]] HWY_INLINE Planes input(std::size_t port, std::size_t vc) const {
    return planes_ + Layout::input_at(port * vcs) + Layout::input_at(vc);
  }
  [[nodiscard]] HWY_INLINE Planes output(std::size_t port, std::size_t vc) const {
    return planes_ + Layout::input_at(std::size_t{Ports} * vcs) + (port * vcs * Out::size) +
           (vc * Out::size);
  }
  HWY_INLINE static std::size_t lane(std::size_t port, unsigned vc) { return (port * vcs) + vc; }
  [[nodiscard]] HWY_INLINE unsigned speedup() const { return Dense ? 1 : layout_->speedup; }
  /// Those that share the switch input whose first channel this is.
  [[nodiscard]] HWY_INLINE unsigned vcs_of_input(unsigned first_vc) const {
    return (layout_->first_input_vcs << first_vc) & ((1U << layout_->vcs) - 1);
  }

  // Arrival.

  HWY_INLINE void receive_credits() const {
    const std::size_t arrivals = layout_->arrivals(Signal::credit, cycle_->number);
    VcSet& arriving = block_->arriving[arrivals];
    for (const unsigned port : SetBits{arriving.ports}) {
      const Planes wire = planes_ + layout_->wire_at(arrivals, port);
      Loop::for_each(arriving.of_port[port], [&](unsigned vc) HWY_ATTR {
        refund_credits(output(port, vc), depth_bits_, wire.take(vc));
      });
      if (!layout_->waits_for_tail_credit) continue;
      ListWriter released{cycle_->events->released};
      for (const unsigned vc : SetBits{arriving.of_port[port]})
        released.add(lane(port, vc), release_if_empty(output(port, vc), layout_->depth));
      released.finish();
    }
    arriving = {};

    for (const unsigned vc : SetBits{std::exchange(block_->starved_vcs, 0)}) {
      Plane starved = none();
      for (unsigned port = 0; port < Ports; ++port)
        starved = starved | output(port, vc)[Out::is_starved];
      block_->starved_vcs |= static_cast<unsigned>(any(starved)) << vc;
    }
  }

  HWY_INLINE void receive_flits() const {
    const std::size_t arrivals = layout_->arrivals(Signal::flit, cycle_->number);
    VcSet& arriving = block_->arriving[arrivals];
    for (const unsigned port : SetBits{arriving.ports}) {
      const Planes wire = planes_ + layout_->wire_at(arrivals, port);
      block_->occupied.add(port, arriving.of_port[port]);
      Loop::for_each(arriving.of_port[port], [&](unsigned vc) HWY_ATTR {
        const Plane flits = wire.take(vc);
        increment<Layout::few_depth_bits>(input(port, vc) + In::flits, depth_bits_, flits);
        input(port, vc).set(In::has_flit, flits);
      });
    }
    arriving = {};
  }

  // Routing, and bids for the switch.

  /// A router's routing stage takes in all the heads that wait, and then none until they are
  /// through.
  struct RoutingStage {
    Plane is_open;
    Plane takes_in;
  };

  /// Returns whether any head is in the routing stage.
  HWY_INLINE bool route_and_bid(Switch& allocator) const {
    const Planes timer = planes_ + layout_->routing_timer;
    RoutingStage stage{all(), none()};
    if (layout_->routing_cycles > 1)
      stage.is_open = hn::Not(decrement(timer + 1, layout_->routing_bits, timer[0]));

    VcSet& occupied = block_->occupied;
    for (const unsigned port : SetBits{std::exchange(occupied.ports, 0)}) {
      const unsigned candidates = occupied.of_port[port];
      Used has_flits;
      ListWriter routed{cycle_->events->routed};
      Loop::for_each(candidates, [&](unsigned vc) HWY_ATTR {
        has_flits.note(vc, input(port, vc)[In::has_flit]);
        routed.add(lane(port, vc), route(input(port, vc), stage));
      });
      routed.finish();
      const unsigned still_occupied = has_flits.vcs();
      occupied.of_port[port] = static_cast<std::uint16_t>(still_occupied);
      if (still_occupied == 0) continue;
      occupied.ports |= 1U << port;
      for (unsigned first_vc = 0; first_vc < speedup(); ++first_vc)
        bid(allocator, port, first_vc, still_occupied & vcs_of_input(first_vc));
    }

    const Plane is_taken = stage.takes_in | hn::Not(stage.is_open);
    if (layout_->routing_cycles > 1) {
      timer.put(0, is_taken);
      for (const unsigned bit : SetBits{layout_->routing_cycles})
        timer.set(1 + bit, stage.takes_in);
    }
    return any(is_taken);
  }

  /// Returns the routers in which the channel's head is through the stage.
  HWY_INLINE Plane route(Planes channel, RoutingStage& stage) const {
    const Plane enters = but(channel[In::has_flit], channel[In::has_packet]) & stage.is_open;
    channel.set(In::has_packet, enters);
    if (layout_->routing_cycles == 0) return enters;
    const Plane was_routing = channel[In::is_routing];
    channel.put(In::is_routing, enters | but(was_routing, stage.is_open));
    stage.takes_in = stage.takes_in | enters;
    return was_routing & stage.is_open;
  }

  /// A channel bids if it has a flit, an output channel, and a credit for that.
  HWY_INLINE void bid(Switch& allocator, unsigned port, unsigned first_vc,
                      unsigned candidates) const {
    auto requests = zeros<Ports>();
    Used bidding;
    const bool checks_credits = block_->starved_vcs != 0 || layout_->samples;
    Loop::for_each(candidates, [&](unsigned vc) HWY_ATTR {
      const Planes channel = input(port, vc);
      const Plane can_go = checks_credits ? with_credit(channel) : channel[In::has_flit];
      Plane bids = none();
      for (unsigned out = 0; out < Ports; ++out) {
        const Plane request = channel[In::out_port + out] & can_go;
        requests[out] = requests[out] | request;
        bids = bids | request;
      }
      channel.put(In::bids, bids);
      bidding.note(vc, bids);
    });
    if (const unsigned used = bidding.vcs())
      allocator.add({static_cast<std::uint8_t>((port * speedup()) + first_vc),
                     static_cast<std::uint8_t>(port), static_cast<std::uint16_t>(used)},
                    requests);
  }

  /// The routers in which the channel has a flit, and no output channel that is out of credits.
  [[nodiscard]] HWY_INLINE Plane with_credit(Planes channel) const {
    const auto holds =
        decode((channel + In::out_vc).template first<VcBits>(), channel[In::has_flit]);
    Plane lacks_credit = none();
    for (const unsigned vc : SetBits{block_->starved_vcs}) {
      Plane starved = none();
      for (unsigned out = 0; out < Ports; ++out)
        starved = starved | (channel[In::out_port + out] & output(out, vc)[Out::is_starved]);
      lacks_credit = lacks_credit | (holds[vc] & starved);
    }
    channel.put(In::lacks_credit, lacks_credit);
    return but(channel[In::has_flit], lacks_credit);
  }

  // Switch allocation and traversal.

  /// Takes the flits that win the switch from their buffers. Returns them by output port.
  HWY_INLINE PortFlits traverse(Switch& allocator) const {
    const auto used = allocator.allocate(layout_->allocates_inputs_first, layout_->iterations);
    PortFlits outputs;
    Plane senders = none();
    HWY_UNROLL(8)
    for (unsigned port = 0; port < Ports; ++port) {
      outputs[port] = {used[port], none(), zeros<VcBits>()};
      senders = senders | used[port];
    }
    // With a flit for every other channel, skipping the idle ones would cost more than it saves.
    block_->is_dense =
        allocator.bidders() > 2 && layout_->speedup == 1 && count(senders) >= Ports * vcs / 2;

    for (unsigned index = 0; index < allocator.bidders(); ++index) {
      const Bidder bidder = allocator.bidder(index);
      const Planes matches = allocator.matches_of(index);
      const Signals winners = choose_vcs(bidder, matches.first<Ports>());
      Flits<VcBits> flit{winners.senders, none(), zeros<VcBits>()};
      Loop::for_each(winners.vcs, [&](unsigned vc) HWY_ATTR {
        pop(input(bidder.port, vc), winners.by_vc[vc], flit);
      });
      return_credits(bidder.port, winners);

      for (unsigned port = 0; port < Ports; ++port) {
        Flits<VcBits>& out = outputs[port];
        out.tail = out.tail | (matches[port] & flit.tail);
        for (unsigned bit = 0; bit < VcBits; ++bit)
          out.vc[bit] = out.vc[bit] | (matches[port] & flit.vc[bit]);
      }
    }
    return outputs;
  }

  /// A switch input takes turns among its channels that bid for the output which it has won.
  [[nodiscard]] HWY_INLINE Signals choose_vcs(Bidder bidder,
                                              const PlaneArray<Ports>& matches) const {
    Signals winners;
    winners.senders = none();
    for (const Plane match : matches) winners.senders = winners.senders | match;
    Arbiter arbiter;
    arbiter.begin();
    Loop::for_each(bidder.vcs, [&](unsigned vc) HWY_ATTR {
      const Planes channel = input(bidder.port, vc);
      Plane is_matched = none();
      for (unsigned port = 0; port < Ports; ++port)
        is_matched = is_matched | (channel[In::out_port + port] & matches[port]);
      winners.by_vc[vc] = is_matched & channel[In::bids];
      arbiter.note(winners.by_vc[vc], channel[In::is_ahead]);
    });

    const unsigned first_vc = bidder.input - (bidder.port * speedup());
    Used won;
    Loop::for_each(vcs_of_input(first_vc), [&](unsigned vc) HWY_ATTR {
      const Planes channel = input(bidder.port, vc);
      const Plane was_ahead = channel[In::is_ahead];
      channel.put(In::is_ahead, arbiter.granted() | but(was_ahead, winners.senders));
      if (!Dense && ((bidder.vcs >> vc) & 1U) == 0) return;
      winners.by_vc[vc] = arbiter.grant(winners.by_vc[vc], was_ahead);
      won.note(vc, winners.by_vc[vc]);
    });
    winners.vcs = won.vcs();
    if (speedup() > 1) wrap_turn(bidder.port, first_vc, winners);
    return winners;
  }

  /// As in BookSim, a switch input's turn goes round modulo the port's channels. If the speed-up
  /// does not divide those, it can come to rest just beyond the input's first.
  HWY_INLINE void wrap_turn(unsigned port, unsigned first_vc, const Signals& winners) const {
    const auto last = static_cast<unsigned>(std::bit_width(vcs_of_input(first_vc))) - 1;
    if (last + speedup() - layout_->vcs <= first_vc || ((winners.vcs >> last) & 1U) == 0) return;
    for (const unsigned vc : SetBits{vcs_of_input(first_vc) ^ (1U << first_vc)})
      input(port, vc).set(In::is_ahead, winners.by_vc[last]);
  }

  /// Takes a flit from the channel in each of these routers, and adds it to `flit`.
  HWY_INLINE void pop(Planes channel, Plane routers, Flits<VcBits>& flit) const {
    channel.clear(In::bids, routers);
    channel.put(In::has_flit,
                decrement<Layout::few_depth_bits>(channel + In::flits, depth_bits_, routers));
    const Plane tail = increment(channel + In::length, block_->length_bits, routers);
    flit.tail = flit.tail | tail;
    channel.clear(In::has_packet, tail);
    for (unsigned port = 0; port < Ports; ++port) channel.clear(In::out_port + port, tail);
    for (unsigned bit = 0; bit < VcBits; ++bit) {
      const Plane out_vc = channel[In::out_vc + bit];
      flit.vc[bit] = flit.vc[bit] | (out_vc & routers);
      channel.put(In::out_vc + bit, but(out_vc, tail));
    }
  }

  // Departure.

  HWY_INLINE void return_credits(unsigned port, const Signals& credits) const {
    if (port < layout_->first_node_port) {
      credits.send(*cycle_, port, Signal::credit, cycle_->number + layout_->credit_cycles);
      return;
    }
    const Planes wire =
        planes_ + cycle_->blocks->announce(*block_, Signal::source_credit,
                                           cycle_->number + layout_->source_credit_cycles, port,
                                           credits.vcs);
    Loop::for_each(credits.vcs, [&](unsigned vc) HWY_ATTR { wire.set(vc, credits.by_vc[vc]); });
  }

  HWY_INLINE static Signals sort_by_vc(const Flits<VcBits>& flits) {
    Signals sorted{0, flits.valid, decode(flits.vc, flits.valid)};
    Used used;
    for (unsigned vc = 0; vc < vcs; ++vc) used.note(vc, sorted.by_vc[vc]);
    sorted.vcs = used.vcs();
    return sorted;
  }

  /// Spends the flits' credits, and sends them unless the crossbar takes longer.
  HWY_INLINE void depart(unsigned port, const Flits<VcBits>& flits) const {
    if (!any(flits.valid)) return;
    const Signals sorted = sort_by_vc(flits);
    Used starved;
    ListWriter released{cycle_->events->released};
    Loop::for_each(sorted.vcs, [&](unsigned vc) HWY_ATTR {
      const Planes channel = output(port, vc);
      starved.note(vc, spend_credits(channel, depth_bits_, sorted.by_vc[vc]));
      const Plane tail = sorted.by_vc[vc] & flits.tail;
      if (layout_->waits_for_tail_credit) {
        channel.set(Out::awaits_tail_credit, tail);
      } else {
        released.add(lane(port, vc), tail);
      }
    });
    released.finish();
    block_->starved_vcs |= starved.vcs();
    if (layout_->crossbar_cycles <= 1) send_flits(port, sorted, flits.tail);
  }

  HWY_INLINE static bool cross_slowly(const BlockCycle& cycle, PortFlits& flits) {
    const Stages stages{cycle};
    const bool is_busy =
        SlowCrossbar<Ports, VcBits>{*stages.layout_, stages.planes_, cycle.number}.pass(flits);
    for (unsigned port = 0; port < Ports; ++port) {
      if (any(flits[port].valid))
        stages.send_flits(port, sort_by_vc(flits[port]), flits[port].tail);
    }
    return is_busy;
  }

  HWY_INLINE void send_flits(unsigned port, const Signals& flits, Plane tails) const {
    if (layout_->samples)
      ripple(planes_ + layout_->sum_at(Layout::first_port + port), Layout::sum_bits, flits.senders);
    if (port < layout_->first_node_port) {
      flits.send(*cycle_, port, Signal::flit, cycle_->number + layout_->flit_cycles);
      return;
    }
    // A sink takes each flit as it comes, so its credit can be put on the wire at once.
    const Planes credits =
        planes_ + cycle_->blocks->announce(*block_, Signal::credit,
                                           cycle_->number + layout_->sink_credit_cycles, port,
                                           flits.vcs);
    ListWriter ejected{cycle_->events->sink_tails};
    Loop::for_each(flits.vcs, [&](unsigned vc) HWY_ATTR {
      credits.put(vc, flits.by_vc[vc]);
      ejected.add(lane(port, vc), flits.by_vc[vc] & tails);
    });
    ejected.finish();
    cycle_->events->sink_flits += count(flits.senders);
    if (HWY_LIKELY(!cycle_->events->lists_flits)) return;
    ListWriter bodies{cycle_->events->sink_bodies};
    Loop::for_each(flits.vcs, [&](unsigned vc) HWY_ATTR {
      bodies.add(lane(port, vc), but(flits.by_vc[vc], tails));
    });
    bodies.finish();
  }

  const Layout* layout_;
  const BlockCycle* cycle_;
  Block* block_;
  Planes planes_;
  unsigned depth_bits_;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
