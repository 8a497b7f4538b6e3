// A head asks for channels of one port only, so each port is allocated apart from the others, and
// gets what `Allocator` would give it.
#include "tile/vc_allocator.hpp"

#include <algorithm>
#include <bit>

#include "routing/routing.hpp"

namespace tactus::noc {

VcAllocator::VcAllocator(const Parameters& parameters, const Tiling& tiling, Blocks& blocks,
                         Departures& departures)
    : parameters_{&parameters},
      blocks_{&blocks},
      departures_{&departures},
      takes_either_order_{is_xy_yx(parameters.config.routing_function)},
      ports_{parameters.grid.ports()},
      queues_per_router_{((2 * ports_) - parameters.first_node_port) * parameters.vcs},
      inputs_(tiling.routers() * queues_per_router_),
      backlogs_(blocks.all().size()),
      listed_((ports_ * blocks.layout().block_routers()) + 1, ChannelId{0}),
      waiting_(blocks.layout().samples ? tiling.routers() : 0) {
  positions_.reserve(tiling.routers());
  outputs_.reserve(tiling.routers() * ports_);
  for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
    positions_.push_back(parameters.position_of_router(tiling.first() + router));
    for (unsigned port = 0; port < ports_; ++port) {
      const auto far = tiling.far_end(router, port);
      const std::size_t sink = (ports_ + port - parameters.first_node_port) * parameters.vcs;
      auto far_queues = static_cast<std::uint32_t>(
          far ? queue_at(far->router, parameters.lane(port ^ 1U, 0)) : queue_at(router, sink));
      if (far && far->neighbor) {
        edges_.push_back({*far->neighbor, far_queues});
        far_queues = over_edge | static_cast<std::uint32_t>(edges_.size() - 1);
      }
      outputs_.push_back({far_queues, static_cast<std::uint16_t>(parameters.all_vcs)});
    }
  }
}

void VcAllocator::admit(ChannelId input, Flit head) {
  if (takes_either_order_) head.state = descends(seed_of(head, *parameters_)) ? 1 : 0;
  packets_.push(
      inputs_[queue_at(input.router(), parameters_->lane(input.port(), input.vc()))].queue,
      packets_.add(head));
}

const Flit& VcAllocator::eject(ChannelId output) {
  const OutputPort& port = outputs_[(output.router() * ports_) + output.port()];
  const PacketPool::Id id = packets_.pop(inputs_[port.far_queues + output.vc()].queue);
  packets_.remove(id);
  return packets_[id];
}

inline Route VcAllocator::route(std::uint32_t router, unsigned in_port, Flit& head) const {
  return takes_either_order_ ? in_either_order(*parameters_, positions_[router], head)
                             : in_dimension_order(*parameters_, positions_[router], in_port, head);
}

/// One cycle of one block. It copies what it reads often, since every store of a byte would
/// otherwise have the compiler load it again.
class VcAllocator::Round {
 public:
  Round(VcAllocator& allocator, Block& block, std::int64_t cycle)
      : allocator_{&allocator},
        layout_{allocator.blocks_->layout()},
        block_{&block},
        backlog_{&allocator.backlogs_[block.number]},
        inputs_{allocator.inputs_.data()},
        outputs_{allocator.outputs_.data()},
        listed_{allocator.listed_.data()},
        ports_{allocator.ports_},
        queues_per_router_{allocator.queues_per_router_},
        cycle_{cycle},
        further_cycles_{allocator.parameters_->config.vc_alloc_delay - 1} {}

  bool run(BlockEvents& events) {
    for (const ChannelId port : backlog_->ports) listed_[count_++] = port;
    const auto release = [this](ChannelId output) { this->release(output); };
    // A credit comes at the start of a cycle, and a tail leaves at its end.
    if (layout_.waits_for_tail_credit) events.released.drain(release);
    events.routed.drain([this](ChannelId input) { request(input); });
    const std::size_t allocated = std::exchange(count_, 0);
    for (std::size_t i = 0; i < allocated; ++i) allocate(listed_[i]);
    events.released.drain(release);
    backlog_->ports.assign(listed_, listed_ + count_);

    std::vector<Grant>& grants = backlog_->grants;
    if (grants.empty()) return allocated + count_ > 0;
    const auto pending = std::ranges::upper_bound(grants, cycle_, {}, &Grant::done);
    for (const Grant& grant : std::span{grants.begin(), pending}) activate(grant);
    grants.erase(grants.begin(), pending);
    return true;
  }

 private:
  [[nodiscard]] OutputPort& port_of(ChannelId output) const {
    return outputs_[(output.router() * ports_) + output.port()];
  }
  [[nodiscard]] InputVc* inputs_of(std::uint32_t router) const {
    return inputs_ + (router * queues_per_router_);
  }

  void list_if(bool is_due, ChannelId output, OutputPort& port) {
    listed_[count_] = output;
    count_ += static_cast<unsigned>(is_due) & static_cast<unsigned>(!port.is_listed);
    port.is_listed |= is_due;
  }

  void release(ChannelId output) {
    OutputPort& port = port_of(output);
    port.free |= static_cast<std::uint16_t>(1U << output.vc());
    list_if(port.first_waiting != no_lane, output, port);
  }

  void request(ChannelId channel) {
    const std::uint32_t router = channel.router();
    const std::size_t lane = layout_.lane(channel.port(), channel.vc());
    InputVc& input = inputs_of(router)[lane];
    const Route route =
        allocator_->route(router, channel.port(), allocator_->packets_[input.queue.front]);
    const ChannelId output{router, route.port, 0};
    OutputPort& port = port_of(output);
    input.choices = static_cast<std::uint16_t>(route.vcs);
    input.next_waiting = std::exchange(port.first_waiting, static_cast<std::uint8_t>(lane));
    list_if(true, output, port);
    if (layout_.samples) ++allocator_->waiting_[router];
  }

  /// The first of the channels that is at or after the input's pointer.
  [[nodiscard]] unsigned choose(const InputVc& input, unsigned port, unsigned vcs) const {
    const unsigned passed = std::min(input.turn - (port * layout_.vcs), max_tile_vcs);
    const unsigned ahead = vcs >> passed << passed;
    return static_cast<unsigned>(std::countr_zero(ahead | (vcs << max_tile_vcs))) % max_tile_vcs;
  }

  void allocate(ChannelId output) {
    OutputPort& port = port_of(output);
    const unsigned lane = port.first_waiting;
    const InputVc& input = inputs_of(output.router())[lane];
    port.is_listed = false;
    if (input.next_waiting != no_lane) {
      arbitrate(output);
    } else if (const unsigned open = input.choices & port.free; open != 0) {
      port.first_waiting = no_lane;
      grant(output, lane, choose(input, output.port(), open), true);
    }
  }

  void arbitrate(ChannelId output) {
    const Allocation allocation = allocator_->parameters_->config.vc_allocator;
    OutputPort& port = port_of(output);
    bool has_losers = port.free != 0;
    for (int iteration = 0; iteration < allocation.iterations && has_losers; ++iteration)
      has_losers = match(output, is_input_first(allocation), iteration == 0);
    list_if(has_losers, output, port);
  }

  /// One iteration among the heads that wait at a port. Returns whether any that asked for a
  /// channel may get another.
  bool match(ChannelId output, bool inputs_first, bool moves_pointers) {
    OutputPort& port = port_of(output);
    InputVc* const inputs = inputs_of(output.router());
    // The least claim on a channel wins. It is how far the pointer is from a lane, and then the
    // lane.
    std::array<std::uint16_t, max_tile_vcs> best;
    best.fill(UINT16_MAX);
    unsigned asked = 0;
    for (unsigned lane = port.first_waiting; lane != no_lane; lane = inputs[lane].next_waiting) {
      unsigned open = inputs[lane].choices & port.free;
      if (inputs_first && open != 0) open = 1U << choose(inputs[lane], output.port(), open);
      asked |= open;
      for (const unsigned vc : SetBits{open})
        best[vc] =
            std::min(best[vc], static_cast<std::uint16_t>(((lane - port.turns[vc]) << 8U) | lane));
    }

    unsigned still_wanted = 0;
    for (std::uint8_t* link = &port.first_waiting; *link != no_lane;) {
      const unsigned lane = *link;
      unsigned won = 0;
      for (const unsigned vc : SetBits{asked}) won |= (best[vc] % 256U == lane ? 1U : 0U) << vc;
      if (won == 0) {
        still_wanted |= inputs[lane].choices;
        link = &inputs[lane].next_waiting;
      } else {
        *link = inputs[lane].next_waiting;
        grant(output, lane, choose(inputs[lane], output.port(), won), moves_pointers);
      }
    }
    return (still_wanted & port.free) != 0;
  }

  void grant(ChannelId output, unsigned lane, unsigned vc, bool moves_pointers) {
    const std::uint32_t router = output.router();
    OutputPort& port = port_of(output);
    InputVc& input = inputs_of(router)[lane];
    port.free ^= static_cast<std::uint16_t>(1U << vc);
    if (moves_pointers) {
      input.turn = static_cast<std::uint8_t>(layout_.lane(output.port(), vc) + 1);
      port.turns[vc] = static_cast<std::uint8_t>(lane + 1);
    }
    if (layout_.samples) --allocator_->waiting_[router];

    PacketPool& packets = allocator_->packets_;
    const PacketPool::Id id = packets.pop(input.queue);
    Flit& head = packets[id];
    ++head.hops;
    const Grant granted{router, lane, output.port(), vc, head.sequence, cycle_ + further_cycles_};
    if (port.far_queues < over_edge) [[likely]] {
      packets.push(inputs_[port.far_queues + vc].queue, id);
    } else {
      const Edge edge = allocator_->edges_[port.far_queues - over_edge];
      allocator_->departures_->packets.push_back({{head, edge.far_queues + vc}, edge.neighbor});
      packets.remove(id);
    }
    if (further_cycles_ == 0) [[likely]] {
      activate(granted);
    } else {
      backlog_->grants.push_back(granted);
    }
  }

  /// Writes the packet's output channel and length into the planes, so that it bids for the switch.
  void activate(const Grant& grant) const {
    if (grant.last_flit >> block_->length_bits != 0) [[unlikely]]
      widen_lengths(layout_, *block_, grant.last_flit);
    const std::size_t words = layout_.words;
    Word* const channel = block_->planes + (layout_.input_at(grant.lane) * words) +
                          ((grant.router - block_->first_router) / word_bits);
    const unsigned place = grant.router % word_bits;
    const Word bit = Word{1} << place;
    channel[(Layout::Input::out_port + grant.port) * words] |= bit;
    Word* const out_vc = channel + (layout_.input.out_vc * words);
    for (unsigned i = 0; i < layout_.vc_bits; ++i)
      out_vc[i * words] |= Word{(grant.vc >> i) & 1U} << place;
    for (const unsigned i : SetBits{(1U << block_->length_bits) - 1 - grant.last_flit})
      channel[(layout_.input.length + i) * words] |= bit;
  }

  /// The packets that are under way get ones in the new bits, and so overflow when they would have.
  [[gnu::noinline]] static void widen_lengths(const Layout layout, Block& block,
                                              unsigned last_flit) {
    for (; last_flit >> block.length_bits != 0; ++block.length_bits) {
      for (unsigned lane = 0; lane < layout.lanes; ++lane) {
        Word* const channel = block.planes + (layout.input_at(lane) * layout.words);
        Word* const top =
            channel + (std::size_t{layout.input.length + block.length_bits} * layout.words);
        for (unsigned word = 0; word < layout.ports * layout.words; ++word)
          top[word % layout.words] |= channel[(Layout::Input::out_port * layout.words) + word];
      }
    }
  }

  VcAllocator* allocator_;
  Layout layout_;
  Block* block_;
  Backlog* backlog_;
  InputVc* inputs_;
  OutputPort* outputs_;
  ChannelId* listed_;  // The output ports to allocate.
  std::size_t count_ = 0;
  std::size_t ports_;
  std::size_t queues_per_router_;
  std::int64_t cycle_;
  int further_cycles_;  // That an allocation takes, beyond its first.
};

[[gnu::flatten]] bool VcAllocator::run_cycle(Block& block, BlockEvents& events,
                                             std::int64_t cycle) {
  return Round{*this, block, cycle}.run(events);
}

Route VcAllocator::route_of(std::uint32_t router, Lane lane) const {
  Flit head = packets_[inputs_[queue_at(router, lane)].queue.front];
  return route(router, parameters_->lanes[lane].port, head);
}

std::optional<Lane> VcAllocator::pending_grant(std::uint32_t router, Lane lane) const {
  for (const Grant& grant : backlogs_[blocks_->of(router).number].grants) {
    if (grant.router == router && grant.lane == lane)
      return parameters_->lane(grant.port, grant.vc);
  }
  return std::nullopt;
}

}  // namespace tactus::noc
