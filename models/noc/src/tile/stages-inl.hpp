// One cycle of a block of routers: the stages of `Router`, with a plane where that has a flag.
//
//   wires -> input buffers -> routing -> (channel allocation) -> switch allocation -> crossbar ->
//   wires
//
// A buffer is a count of flits, since only a packet's head carries anything. Heads go one by one,
// beside this code: `VcAllocator` hears of those that are routed, and gives them their channels.
#if defined(TACTUS_TILE_STAGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_STAGES_INL
#undef TACTUS_TILE_STAGES_INL
#else
#define TACTUS_TILE_STAGES_INL
#endif

#include "tile/crossbar-inl.hpp"
#include "tile/links-inl.hpp"
#include "tile/pipeline.hpp"
#include "tile/switch_allocator-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

template <unsigned Ports, unsigned VcBits>
class Stages {
 public:
  /// Returns whether the next cycle may have work that no wire brings.
  HWY_INLINE static bool run(const BlockCycle& cycle) {
    Stages stages{cycle};
    stages.receive_credits();
    stages.receive_flits();

    std::array<typename Switch::Bidder, std::size_t{Ports} * vcs> bidders;
    Switch allocator{stages.layout_, stages.planes_, Planes{cycle.blocks->scratch()},
                     bidders.data()};
    bool is_busy = stages.route_and_bid(allocator);
    if (allocator.bidders() == 0 && stages.layout_.crossbar_cycles <= 1) return is_busy;

    PortFlits flits = stages.traverse(allocator);
    for (unsigned port = 0; port < Ports; ++port) stages.depart(port, flits[port]);
    if (stages.layout_.crossbar_cycles > 1) is_busy |= stages.cross_slowly(flits);
    return is_busy || allocator.bidders() > 0;
  }

 private:
  static constexpr unsigned vcs = 1U << VcBits;
  using In = Layout::Input;
  using Out = Layout::Output;
  using Switch = SwitchAllocator<Ports>;
  using Signals = PortSignals<vcs>;
  using PortFlits = std::array<Flits<VcBits>, Ports>;

  HWY_INLINE explicit Stages(const BlockCycle& cycle)
      : layout_{cycle.blocks->layout()},
        cycle_{cycle},
        block_{cycle.block},
        planes_{block_->planes} {}

  [[nodiscard]] HWY_INLINE Planes input(unsigned port, unsigned vc) const {
    return planes_ + layout_.input_at(layout_.lane(port, vc));
  }
  [[nodiscard]] HWY_INLINE Planes output(unsigned port, unsigned vc) const {
    return planes_ + layout_.output_at(layout_.lane(port, vc));
  }
  [[nodiscard]] HWY_INLINE ChannelId first_id(unsigned port, unsigned vc) const {
    return {block_->first_router, port, vc};
  }
  /// Those that share the switch input whose first channel this is.
  [[nodiscard]] HWY_INLINE unsigned vcs_of_input(unsigned first_vc) const {
    return (layout_.first_input_vcs << first_vc) & ((1U << layout_.vcs) - 1);
  }

  // Arrival.

  HWY_INLINE void receive_credits() const {
    const std::size_t arrivals = layout_.arrivals(Signal::credit, cycle_.number);
    VcSet& arriving = block_->arriving[arrivals];
    for (const unsigned port : SetBits{arriving.ports}) {
      const Planes wire = planes_ + layout_.wire_at(arrivals, port);
      for (const unsigned vc : SetBits{arriving.of_port[port]}) {
        const Planes channel = output(port, vc);
        const Plane credits = wire.take(vc);
        increment(channel + Out::credits, layout_.depth_bits, credits);
        channel.clear(Out::is_starved, credits);
        if (!layout_.waits_for_tail_credit) continue;
        // No count is above the depth, so one that has all of the depth's bits is the depth.
        Plane released = channel[Out::awaits_tail_credit];
        for (const unsigned bit : SetBits{layout_.depth})
          released = released & channel[Out::credits + bit];
        channel.clear(Out::awaits_tail_credit, released);
        list(cycle_.events->released, first_id(port, vc), released);
      }
    }
    arriving = {};

    for (const unsigned vc : SetBits{std::exchange(block_->starved_vcs, 0)}) {
      Plane starved = none();
      for (unsigned port = 0; port < Ports; ++port)
        starved = starved | output(port, vc)[Out::is_starved];
      block_->starved_vcs |= bit_if_any(starved, vc);
    }
  }

  HWY_INLINE void receive_flits() const {
    const std::size_t arrivals = layout_.arrivals(Signal::flit, cycle_.number);
    VcSet& arriving = block_->arriving[arrivals];
    for (const unsigned port : SetBits{arriving.ports}) {
      const Planes wire = planes_ + layout_.wire_at(arrivals, port);
      block_->occupied.add(port, arriving.of_port[port]);
      for (const unsigned vc : SetBits{arriving.of_port[port]}) {
        const Planes channel = input(port, vc);
        const Plane flits = wire.take(vc);
        increment(channel + layout_.input.flits, layout_.depth_bits, flits);
        channel.set(In::has_flit, flits);
      }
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
    const Planes timer = planes_ + layout_.routing_timer;
    RoutingStage stage{all(), none()};
    if (layout_.routing_cycles > 1)
      stage.is_open = hn::Not(decrement(timer + 1, layout_.routing_bits, timer[0]));

    VcSet& occupied = block_->occupied;
    for (const unsigned port : SetBits{std::exchange(occupied.ports, 0)}) {
      unsigned still_occupied = 0;
      for (unsigned first_vc = 0; first_vc < layout_.speedup; ++first_vc) {
        auto requests = zeros<Ports>();
        unsigned bidding = 0;
        for (const unsigned vc : SetBits{occupied.of_port[port] & vcs_of_input(first_vc)}) {
          const Planes channel = input(port, vc);
          const Plane has_flit = channel[In::has_flit];
          still_occupied |= bit_if_any(has_flit, vc);
          list(cycle_.events->routed, first_id(port, vc), route(channel, has_flit, stage));
          bidding |= bit_if_any(bid(channel, has_flit, requests), vc);
        }
        if (bidding == 0) continue;
        allocator.add({static_cast<std::uint8_t>((port * layout_.speedup) + first_vc),
                       static_cast<std::uint8_t>(port), static_cast<std::uint16_t>(bidding)},
                      requests);
      }
      occupied.of_port[port] = static_cast<std::uint16_t>(still_occupied);
      occupied.ports |= (still_occupied != 0 ? 1U : 0U) << port;
    }

    const Plane is_taken = stage.takes_in | hn::Not(stage.is_open);
    if (layout_.routing_cycles > 1) {
      timer.put(0, is_taken);
      for (const unsigned bit : SetBits{layout_.routing_cycles}) timer.set(1 + bit, stage.takes_in);
    }
    return any(is_taken);
  }

  /// Returns the routers in which the channel's head is through the stage.
  HWY_INLINE Plane route(Planes channel, Plane has_flit, RoutingStage& stage) const {
    const Plane enters = but(has_flit, channel[In::has_packet]) & stage.is_open;
    channel.set(In::has_packet, enters);
    if (layout_.routing_cycles == 0) return enters;
    const Plane was_routing = channel[In::is_routing];
    channel.put(In::is_routing, enters | but(was_routing, stage.is_open));
    stage.takes_in = stage.takes_in | enters;
    return was_routing & stage.is_open;
  }

  /// A channel bids if it has a flit, an output channel, and a credit for that.
  HWY_INLINE Plane bid(Planes channel, Plane has_flit, PlaneArray<Ports>& requests) const {
    const auto out_port = (channel + In::out_port).template first<Ports>();
    Plane lacks_credit = none();
    if (block_->starved_vcs != 0) {
      const auto holds =
          decode((channel + layout_.input.out_vc).template first<VcBits>(), has_flit);
      for (const unsigned vc : SetBits{block_->starved_vcs}) {
        Plane starved = none();
        for (unsigned port = 0; port < Ports; ++port)
          starved = starved | (out_port[port] & output(port, vc)[Out::is_starved]);
        lacks_credit = lacks_credit | (holds[vc] & starved);
      }
    }
    if (layout_.samples) channel.put(In::lacks_credit, lacks_credit);

    const Plane can_go = but(has_flit, lacks_credit);
    Plane is_active = none();
    for (unsigned port = 0; port < Ports; ++port) {
      is_active = is_active | out_port[port];
      requests[port] = requests[port] | (out_port[port] & can_go);
    }
    channel.put(In::bids, is_active & can_go);
    return is_active & can_go;
  }

  // Switch allocation and traversal.

  /// Takes the flits that win the switch from their buffers. Returns them by output port.
  HWY_INLINE PortFlits traverse(Switch& allocator) const {
    const auto used = allocator.allocate(layout_.allocates_inputs_first, layout_.iterations);
    PortFlits outputs;
    for (unsigned port = 0; port < Ports; ++port)
      outputs[port] = {used[port], none(), zeros<VcBits>()};

    for (unsigned index = 0; index < allocator.bidders(); ++index) {
      const typename Switch::Bidder bidder = allocator.bidder(index);
      const auto matches = allocator.matches_of(index).template first<Ports>();
      const Signals winners = choose_vcs(bidder, matches);
      Flits<VcBits> flit{winners.senders, none(), zeros<VcBits>()};
      for (const unsigned vc : SetBits{winners.vcs})
        pop(input(bidder.port, vc), winners.by_vc[vc], flit);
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
  [[nodiscard]] HWY_INLINE Signals choose_vcs(typename Switch::Bidder bidder,
                                              const PlaneArray<Ports>& matches) const {
    Signals winners;
    Arbiter arbiter{};
    for (const unsigned vc : SetBits{bidder.vcs}) {
      const Planes channel = input(bidder.port, vc);
      Plane is_matched = none();
      for (unsigned port = 0; port < Ports; ++port)
        is_matched = is_matched | (channel[In::out_port + port] & matches[port]);
      winners.by_vc[vc] = is_matched & channel[In::bids];
      winners.senders = winners.senders | winners.by_vc[vc];
      arbiter.note(winners.by_vc[vc], channel[In::is_ahead]);
    }

    const unsigned first_vc = bidder.input - (bidder.port * layout_.speedup);
    Plane is_past = none();
    unsigned vc = first_vc;
    for (; vc < layout_.vcs; vc += layout_.speedup) {
      const Planes channel = input(bidder.port, vc);
      const Plane was_ahead = channel[In::is_ahead];
      channel.put(In::is_ahead, is_past | but(was_ahead, winners.senders));
      if (((bidder.vcs >> vc) & 1U) == 0) continue;
      winners.by_vc[vc] = arbiter.grant(winners.by_vc[vc], was_ahead);
      winners.vcs |= bit_if_any(winners.by_vc[vc], vc);
      is_past = is_past | winners.by_vc[vc];
    }
    // As in BookSim, the turn goes round modulo the port's channels. If the speed-up does not
    // divide those, it can come to rest just beyond the input's first.
    if (const unsigned last = vc - layout_.speedup;
        vc - layout_.vcs > first_vc && ((winners.vcs >> last) & 1U) != 0) {
      for (const unsigned other : SetBits{vcs_of_input(first_vc) ^ (1U << first_vc)})
        input(bidder.port, other).set(In::is_ahead, winners.by_vc[last]);
    }
    return winners;
  }

  /// Takes a flit from the channel in each of these routers, and adds it to `flit`.
  HWY_INLINE void pop(Planes channel, Plane routers, Flits<VcBits>& flit) const {
    if (layout_.samples) channel.clear(In::bids, routers);
    channel.put(In::has_flit,
                decrement(channel + layout_.input.flits, layout_.depth_bits, routers));
    const Plane tail = increment(channel + layout_.input.length, block_->length_bits, routers);
    flit.tail = flit.tail | tail;
    channel.clear(In::has_packet, tail);
    for (unsigned port = 0; port < Ports; ++port) channel.clear(In::out_port + port, tail);
    const Planes out_vc = channel + layout_.input.out_vc;
    for (unsigned bit = 0; bit < VcBits; ++bit) {
      flit.vc[bit] = flit.vc[bit] | (out_vc[bit] & routers);
      out_vc.clear(bit, tail);
    }
  }

  // Departure.

  HWY_INLINE void return_credits(unsigned port, const Signals& credits) const {
    if (port >= layout_.first_node_port) {
      for (const unsigned vc : SetBits{credits.vcs})
        list(cycle_.events->source_credits, first_id(port, vc), credits.by_vc[vc]);
      return;
    }
    send_within_tile(*cycle_.blocks, *block_, port, Signal::credit,
                     cycle_.number + layout_.credit_cycles, credits);
    send_over_edge(*cycle_.departures, *block_, port, Signal::credit, credits);
  }

  [[nodiscard]] HWY_INLINE Signals sort_by_vc(const Flits<VcBits>& flits) const {
    Signals sorted;
    sorted.senders = flits.valid;
    sorted.by_vc = decode(flits.vc, flits.valid);
    for (unsigned vc = 0; vc < vcs; ++vc) sorted.vcs |= bit_if_any(sorted.by_vc[vc], vc);
    return sorted;
  }

  /// Spends the flits' credits, and sends them unless the crossbar takes longer.
  HWY_INLINE void depart(unsigned port, const Flits<VcBits>& flits) const {
    if (!any(flits.valid)) return;
    const Signals sorted = sort_by_vc(flits);
    unsigned starved_vcs = 0;
    for (const unsigned vc : SetBits{sorted.vcs}) {
      const Planes channel = output(port, vc);
      const Plane starved =
          hn::Not(decrement(channel + Out::credits, layout_.depth_bits, sorted.by_vc[vc]));
      channel.put(Out::is_starved, starved);
      starved_vcs |= bit_if_any(starved, vc);
      const Plane tail = sorted.by_vc[vc] & flits.tail;
      if (layout_.waits_for_tail_credit) {
        channel.set(Out::awaits_tail_credit, tail);
      } else {
        list(cycle_.events->released, first_id(port, vc), tail);
      }
    }
    block_->starved_vcs |= starved_vcs;
    if (layout_.crossbar_cycles <= 1) send_flits(port, sorted, flits.tail);
  }

  HWY_INLINE bool cross_slowly(PortFlits& flits) const {
    const bool is_busy = SlowCrossbar<Ports, VcBits>{layout_, planes_, cycle_.number}.pass(flits);
    for (unsigned port = 0; port < Ports; ++port) {
      if (any(flits[port].valid)) send_flits(port, sort_by_vc(flits[port]), flits[port].tail);
    }
    return is_busy;
  }

  HWY_INLINE void send_flits(unsigned port, const Signals& flits, Plane tails) const {
    if (layout_.samples)
      ripple(planes_ + layout_.sum_at(Layout::first_port + port), Layout::sum_bits, flits.senders);
    if (port < layout_.first_node_port) {
      send_within_tile(*cycle_.blocks, *block_, port, Signal::flit,
                       cycle_.number + layout_.flit_cycles, flits);
      send_over_edge(*cycle_.departures, *block_, port, Signal::flit, flits);
      return;
    }
    // A sink takes each flit as it comes, so its credit can be put on the wire at once.
    const Planes credits =
        planes_ + cycle_.blocks->announce(*block_, Signal::credit,
                                          cycle_.number + layout_.sink_credit_cycles, port,
                                          flits.vcs);
    for (const unsigned vc : SetBits{flits.vcs}) {
      credits.put(vc, flits.by_vc[vc]);
      list(cycle_.events->sink_tails, first_id(port, vc), flits.by_vc[vc] & tails);
    }
    for (const Word word : words_of(flits.senders))
      cycle_.events->sink_flits += hwy::PopCount(word);
  }

  // Copies, which no store to a plane can be taken to change.
  Layout layout_;
  BlockCycle cycle_;
  Block* block_;
  Planes planes_;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
