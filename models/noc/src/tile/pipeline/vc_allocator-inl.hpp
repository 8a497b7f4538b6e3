// Routes a block's heads, gives them output channels, and moves their records on.
//
// Heads are few, so it takes them one by one. A head asks for channels of one port only, so each
// port is allocated apart from the others, and gets what `Allocator` would give it. A head that
// gets none waits at its port, and costs nothing until one of that port's channels is released.
//
// It has no vectors, but is compiled beside them for their size, and for BMI2.
#if defined(TACTUS_TILE_VC_ALLOCATOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_VC_ALLOCATOR_INL
#undef TACTUS_TILE_VC_ALLOCATOR_INL
#else
#define TACTUS_TILE_VC_ALLOCATOR_INL
#endif

#include <algorithm>
#include <bit>
#include <span>

#include "tile/pipeline.hpp"
#include "tile/pipeline/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// An output port is numbered as a channel is, with the port in place of the lane.
template <unsigned VcBits>
class VcAllocator {
 public:
  /// Follows the block's stages. Returns whether it has left the block work for the next cycle.
  HWY_INLINE static bool run(const BlockCycle& cycle) {
    PacketQueues::OfBlock& own = cycle.queues->of_block[cycle.block->number];
    const ChannelList& released = cycle.events->released;
    ChannelId* const listed = cycle.queues->listed.data();
    ChannelId* end = listed;
    for (const ChannelId port : own.due_ports) *end++ = port;
    own.due_ports.clear();

    // A credit comes at the start of a cycle, and a tail leaves at its end.
    if (cycle.blocks->layout().waits_for_tail_credit && !released.empty())
      end = release(cycle, end);
    if (!cycle.events->routed.empty()) end = request(cycle, end);
    const bool has_allocated = end != listed;
    if (has_allocated) end = allocate(cycle, listed, end);
    if (!released.empty()) end = release(cycle, end);
    if (end != listed) own.due_ports.assign(listed, end);
    if (own.grants.empty()) return has_allocated || end != listed;
    finish_grants(cycle, own.grants);
    return true;
  }

 private:
  using In = Layout::Input;
  using InputVc = PacketQueues::InputVc;
  using OutputPort = PacketQueues::OutputPort;
  using Grant = PacketQueues::Grant;
  static constexpr unsigned no_lane = PacketQueues::no_lane;
  static constexpr unsigned vcs = 1U << VcBits;
  static constexpr unsigned routers = plane_words * word_bits;

  HWY_INLINE explicit VcAllocator(const BlockCycle& cycle)
      : cycle_{&cycle},
        queues_{cycle.queues},
        inputs_{queues_->of_block[cycle.block->number].inputs},
        outputs_{queues_->of_block[cycle.block->number].outputs},
        turns_{queues_->of_block[cycle.block->number].turns},
        packets_{queues_->packets.records()},
        planes_{cycle.block->planes},
        is_plain_{queues_->waiting.empty() && queues_->parameters->config.vc_alloc_delay == 1} {}

  /// That of another lane or port of the same router.
  HWY_INLINE static ChannelId beside(ChannelId id, unsigned row) {
    return (row * routers) + (id % routers);
  }

  // These three add to the list of the output ports that are to be allocated, and return its end.
  // Each is a function of its own, so as to have all the registers.

  HWY_NOINLINE static ChannelId* release(const BlockCycle& cycle, ChannelId* end) {
    OutputPort* const outputs = VcAllocator{cycle}.outputs_;
    for (const ChannelId channel : cycle.events->released.unpack()) {
      const ChannelId id = beside(channel, channel / routers / vcs);
      OutputPort& port = outputs[id];
      port.free |= static_cast<std::uint16_t>(1U << (channel / routers % vcs));
      if (HWY_UNLIKELY(port.first_waiting != no_lane) && !std::exchange(port.is_listed, true))
        *end++ = id;
    }
    return end;
  }

  HWY_NOINLINE static ChannelId* request(const BlockCycle& cycle, ChannelId* end) {
    const VcAllocator self{cycle};
    PacketQueues& queues = *cycle.queues;
    const std::span heads = cycle.events->routed.unpack();
    for (const ChannelId channel : heads) {
      InputVc& head = self.inputs_[channel];
      const PacketPool::Record& packet = self.packets_[head.queue.front];
      const ChannelId id = beside(channel, packet.route.port());
      OutputPort& port = self.outputs_[id];
      head.choices = queues.choices_of(packet);
      head.next_waiting =
          std::exchange(port.first_waiting, static_cast<std::uint8_t>(channel / routers));
      *end = id;
      end += std::exchange(port.is_listed, true) ? 0 : 1;
    }
    if (!queues.waiting.empty()) {
      for (const ChannelId channel : heads)
        ++queues.waiting[cycle.block->first_router + (channel % routers)];
    }
    return end;
  }

  /// Leaves in the list those that must be allocated again in the next cycle.
  HWY_NOINLINE static ChannelId* allocate(const BlockCycle& cycle, ChannelId* listed,
                                          const ChannelId* end) {
    const VcAllocator self{cycle};
    ChannelId* kept = listed;
    for (const ChannelId id : std::span<const ChannelId>{listed, end}) {
      OutputPort& port = self.outputs_[id];
      const ChannelId input = beside(id, port.first_waiting);
      const InputVc& head = self.inputs_[input];
      port.is_listed = false;
      if (HWY_UNLIKELY(head.next_waiting != no_lane)) {
        port.is_listed = arbitrate(cycle, id);
        if (port.is_listed) *kept++ = id;
      } else if (const unsigned open = head.choices & port.free; HWY_LIKELY(open != 0)) {
        port.first_waiting = no_lane;
        self.grant(input, id, choose(head, id, open), true);
      }
    }
    return kept;
  }

  /// The first of a port's open channels that is at or after the input's pointer.
  HWY_INLINE static unsigned choose(const InputVc& head, ChannelId id, unsigned open) {
    // By how far the pointer is beyond the port's first channel. Beyond its last, none is ahead.
    static constexpr auto ahead = [] {
      std::array<std::uint16_t, 256> masks{};
      for (unsigned passed = 0; passed < vcs; ++passed)
        masks[passed] = static_cast<std::uint16_t>(~0U << passed);
      return masks;
    }();
    const auto passed = static_cast<std::uint8_t>(head.turn - (id / routers * vcs));
    return lowest_bit((open & ahead[passed]) | (open << vcs)) % vcs;
  }

  /// Among several heads. Returns whether one that is left could get a channel in the next cycle.
  HWY_NOINLINE static bool arbitrate(const BlockCycle& cycle, ChannelId id) {
    const VcAllocator self{cycle};
    const Allocation allocation = cycle.queues->parameters->config.vc_allocator;
    bool has_losers = self.outputs_[id].free != 0;
    for (int iteration = 0; iteration < allocation.iterations && has_losers; ++iteration)
      has_losers = self.iterate(id, is_input_first(allocation), iteration == 0);
    return has_losers;
  }

  [[nodiscard]] HWY_INLINE bool iterate(ChannelId id, bool inputs_first,
                                        bool moves_pointers) const {
    OutputPort& port = outputs_[id];
    // The least claim on a channel wins. It is how far the pointer is from a lane, and then the
    // lane.
    std::array<std::uint16_t, vcs> best;
    best.fill(UINT16_MAX);
    unsigned asked = 0;
    for (unsigned lane = port.first_waiting; lane != no_lane;) {
      const InputVc& head = inputs_[beside(id, lane)];
      unsigned open = head.choices & port.free;
      if (inputs_first && open != 0) open = 1U << choose(head, id, open);
      asked |= open;
      for (const unsigned vc : SetBits{open}) {
        const unsigned turn = turns_[beside(id, (id / routers * vcs) + vc)];
        best[vc] = std::min(best[vc], static_cast<std::uint16_t>(((lane - turn) << 8U) | lane));
      }
      lane = head.next_waiting;
    }

    unsigned still_wanted = 0;
    for (std::uint8_t* link = &port.first_waiting; *link != no_lane;) {
      const unsigned lane = *link;
      InputVc& head = inputs_[beside(id, lane)];
      unsigned won = 0;
      for (const unsigned vc : SetBits{asked}) won |= (best[vc] % 256U == lane ? 1U : 0U) << vc;
      if (won == 0) {
        still_wanted |= head.choices;
        link = &head.next_waiting;
      } else {
        *link = head.next_waiting;
        grant(beside(id, lane), id, choose(head, id, won), moves_pointers);
      }
    }
    return (still_wanted & port.free) != 0;
  }

  HWY_INLINE void grant(ChannelId input, ChannelId id, unsigned vc, bool moves_pointers) const {
    InputVc& head = inputs_[input];
    OutputPort& port = outputs_[id];
    const unsigned out_lane = (id / routers * vcs) + vc;
    port.free ^= static_cast<std::uint16_t>(1U << vc);
    if (moves_pointers) {
      head.turn = static_cast<std::uint8_t>(out_lane + 1);
      turns_[beside(id, out_lane)] = static_cast<std::uint8_t>((input / routers) + 1);
    }

    const PacketPool::Id packet = PacketPool::pop(packets_, head.queue);
    const std::uint16_t last_flit = packets_[packet].last_flit;
    packets_[packet].route.take_hop();
    if (HWY_LIKELY(port.far_queues < PacketQueues::over_edge)) {
      PacketPool::push(packets_, queues_->inputs[port.far_queues + (vc * routers)].queue, packet);
    } else {
      send_over_edge(*cycle_, port, out_lane, packet);
    }
    if (HWY_LIKELY(is_plain_)) {
      activate(input, id / routers, vc, last_flit);
    } else {
      begin_grant(*cycle_, {input, out_lane, last_flit,
                            cycle_->number + queues_->parameters->config.vc_alloc_delay - 1});
    }
  }

  HWY_NOINLINE static void send_over_edge(const BlockCycle& cycle, const OutputPort& port,
                                          unsigned out_lane, PacketPool::Id packet) {
    const PacketQueues::Edge edge = cycle.queues->edges[port.far_queues - PacketQueues::over_edge];
    cycle.departures->packets.push_back(
        {{cycle.queues->packets.tail(packet), cycle.queues->packets[packet].route, edge.far_router,
          out_lane ^ vcs},
         edge.neighbor});
    cycle.queues->packets.remove(packet);
  }

  HWY_NOINLINE static void begin_grant(const BlockCycle& cycle, const Grant& grant) {
    PacketQueues& queues = *cycle.queues;
    if (!queues.waiting.empty())
      --queues.waiting[cycle.block->first_router + (grant.input % routers)];
    queues.of_block[cycle.block->number].grants.push_back(grant);
  }

  HWY_NOINLINE static void finish_grants(const BlockCycle& cycle, std::vector<Grant>& grants) {
    const VcAllocator self{cycle};
    const auto pending = std::ranges::upper_bound(grants, cycle.number, {}, &Grant::done);
    for (const Grant& grant : std::span{grants.begin(), pending})
      self.activate(grant.input, grant.out_lane / vcs, grant.out_lane % vcs, grant.last_flit);
    grants.erase(grants.begin(), pending);
  }

  /// Writes the packet's output channel and length into the planes, so that it bids for the switch.
  HWY_INLINE void activate(ChannelId input, std::size_t port, Word vc, unsigned last_flit) const {
    const unsigned length = cycle_->blocks->length_of(*cycle_->block, last_flit);
    Word* const channel = planes_ + (Layout::input_at(input / routers) * plane_words) +
                          (input / word_bits % plane_words);
    const unsigned place = input % word_bits;
    channel[(In::out_port + port) * plane_words] |= Word{1} << place;
    for (std::size_t bit = 0; bit < VcBits; ++bit)
      channel[(In::out_vc + bit) * plane_words] |= ((vc >> bit) & 1U) << place;
    for (const std::size_t bit : SetBits{length})
      channel[(In::length + bit) * plane_words] |= Word{1} << place;
  }

  const BlockCycle* cycle_;
  PacketQueues* queues_;
  // The block's.
  InputVc* inputs_;
  OutputPort* outputs_;
  std::uint8_t* turns_;
  PacketPool::Record* packets_;
  Word* planes_;
  /// Whether a grant takes effect at once, and no sample needs to know of it.
  bool is_plain_;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
