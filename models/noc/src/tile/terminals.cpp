// A source is awake while it sends, and sleeps until a credit or its next packet comes.
#include "tile/terminals.hpp"

#include <algorithm>
#include <span>

namespace tactus::noc {

namespace {

std::uint32_t node_of(ChannelId channel) { return channel % (1U << node_vc_shift); }

}  // namespace

Terminals::Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks,
                     PacketQueues& queues, std::uint64_t network_seed)
    : context_{std::move(context)},
      blocks_{&blocks},
      queues_{&queues},
      first_router_{tiling.first()},
      calendar_{std::size_t{tiling.routers()} *
                static_cast<unsigned>(context_.parameters->config.c)},
      incoming_(blocks.layout().slots) {
  const Grid& grid = context_.parameters->grid;
  const Layout& layout = blocks.layout();
  nodes_.reserve(std::size_t{tiling.routers()} * (grid.ports() - layout.first_node_port));
  for (unsigned port = layout.first_node_port; port < grid.ports(); ++port) {
    for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
      const std::uint32_t number = grid.node_at(first_router_ + router, port);
      Block& block = blocks.of(router);
      Node& node = nodes_.emplace_back(
          Node{{memory_, context_, number},
               &block,
               &blocks.word(block, layout.wire_at(0, port), router),
               static_cast<std::uint32_t>(queues.queue_at(router, layout.lane(port, 0))),
               static_cast<std::uint8_t>(port),
               static_cast<std::uint8_t>(router % word_bits),
               false,
               false,
               Random{child_seed(network_seed, terminal_name(number))}});
      node.interface.start(node.random);
      calendar_.add(static_cast<std::uint32_t>(nodes_.size() - 1), node.interface.next_creation(),
                    -1);
    }
  }
  awake_.resize(nodes_.size());
}

inline void Terminals::wake(std::uint32_t index) {
  if (!std::exchange(nodes_[index].is_awake, true)) awake_[awake_count_++] = index;
}

void Terminals::enqueue(const InjectedPacket& packet, std::int64_t cycle) {
  const Grid& grid = context_.parameters->grid;
  const std::uint32_t index =
      ((grid.port_of(packet.source) - blocks_->layout().first_node_port) * blocks_->routers()) +
      grid.router_of(packet.source) - first_router_;
  nodes_[index].interface.enqueue(packet, cycle);
  wake(index);
}

bool Terminals::run_cycle(std::int64_t cycle) {
  receive(incoming_[blocks_->layout().slot(cycle)], cycle);
  calendar_.take(cycle, [this](std::uint32_t index) { wake(index); });
  if (awake_count_ == 0) return false;
  send(cycle);
  return true;
}

inline void Terminals::receive(Incoming& incoming, std::int64_t cycle) {
  for (const ChannelId credit : incoming.credits) {
    Node& node = nodes_[node_of(credit)];
    node.interface.refund(credit >> node_vc_shift);
    if (node.is_blocked) [[unlikely]]
      wake(node_of(credit));
  }
  incoming.credits.clear();

  // The injector's users are told of deliveries in the order of the routers.
  if (context_.has_injector) {
    std::ranges::sort(incoming.tails, {}, [routers = blocks_->routers()](ChannelId tail) {
      return std::pair{node_of(tail) % routers, node_of(tail)};
    });
  }
  for (const ChannelId tail : incoming.tails) {
    Node& node = nodes_[node_of(tail)];
    const std::size_t lanes_on = queues_->sink_lanes() + (tail >> node_vc_shift);
    node.interface.receive_tail(
        queues_->eject(node.queue + (lanes_on * blocks_->layout().block_routers())), cycle,
        node.random);
    if (node.interface.queued() > 0) wake(node_of(tail));
  }
  incoming.tails.clear();
  context_.tally.flits_ejected += std::exchange(incoming.flits, 0);
}

void Terminals::send(std::int64_t cycle) {
  const Layout& layout = blocks_->layout();
  const std::int64_t arrival = cycle + 1 + context_.parameters->delays.from_node.flit;
  const std::size_t arrivals = layout.arrivals(Signal::flit, arrival);
  const std::size_t first_plane = arrivals * layout.lanes;
  const Block* woken = nullptr;
  std::uint32_t* kept = awake_.data();
  for (const std::uint32_t index : std::span{awake_}.first(awake_count_)) {
    Node& node = nodes_[index];
    NetworkInterface& source = node.interface;
    const bool sends = source.is_sending() ? source.send_next() : begin_packet(index, cycle);
    if (sends) {
      node.wire[(first_plane + source.vc()) * layout.words] |= Word{1} << node.place;
      node.block->arriving[arrivals].add(node.port, 1U << source.vc());
      if (std::exchange(woken, node.block) != node.block) blocks_->wake(*node.block, arrival);
    }
    const bool has_flits = source.flits_left() > 0;
    node.is_blocked = has_flits && !sends;
    node.is_awake = has_flits ? sends : source.queued() > 0 || source.next_own_packet() <= cycle;
    *kept = index;
    kept += node.is_awake ? 1 : 0;
  }
  awake_count_ = static_cast<std::size_t>(kept - awake_.data());
}

/// Returns whether its head leaves.
[[gnu::noinline]] bool Terminals::begin_packet(std::uint32_t index, std::int64_t cycle) {
  Node& node = nodes_[index];
  NetworkInterface& source = node.interface;
  const std::int64_t was_due = source.next_creation();
  const bool sends = source.send_head(cycle, node.random);
  if (const std::int64_t due = source.next_creation(); due != was_due && due > cycle)
    calendar_.add(index, due, cycle);
  if (!sends) return false;
  Flit head = source.head();
  head.sequence = static_cast<std::uint16_t>(source.flits_left());
  queues_->admit(node.queue + (std::size_t{source.vc()} * blocks_->layout().block_routers()), head);
  return true;
}

void Terminals::collect(BlockEvents& events, std::int64_t cycle) {
  const auto append = [room = queues_->unpacked.data()](std::vector<ChannelId>& to,
                                                        ChannelList& channels) {
    if (!channels.empty()) to.insert(to.end(), room, channels.unpack(room));
  };
  const LinkDelays::Way delay = context_.parameters->delays.to_node;
  append(incoming_[blocks_->layout().slot(cycle + 1 + delay.credit)].credits,
         events.source_credits);
  Incoming& flits = incoming_[blocks_->layout().slot(cycle + 1 + delay.flit)];
  append(flits.tails, events.sink_tails);
  flits.flits += std::exchange(events.sink_flits, 0);
}

}  // namespace tactus::noc
