// A source is awake while it sends, and sleeps until a credit or its next packet comes.
#include "tile/terminals.hpp"

#include <algorithm>

namespace tactus::noc {

Terminals::Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks,
                     VcAllocator& allocator, std::uint64_t network_seed)
    : context_{std::move(context)},
      blocks_{&blocks},
      allocator_{&allocator},
      first_router_{tiling.first()},
      first_node_port_{context_.parameters->first_node_port},
      nodes_per_router_{context_.parameters->grid.ports() - first_node_port_},
      calendar_{std::size_t{tiling.routers()} * nodes_per_router_},
      incoming_(blocks.layout().slots),
      awake_((std::size_t{tiling.routers()} * nodes_per_router_) + 1) {
  const Grid& grid = context_.parameters->grid;
  nodes_.reserve(awake_.size() - 1);
  for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
    for (unsigned port = first_node_port_; port < grid.ports(); ++port) {
      const std::uint32_t number = grid.node_at(first_router_ + router, port);
      Node& node =
          nodes_.emplace_back(Node{{memory_, context_, number},
                                   {router, port, 0},
                                   false,
                                   Random{child_seed(network_seed, terminal_name(number))}});
      node.interface.start(node.random);
      calendar_.add(index_of(node.input), node.interface.next_creation(), -1);
    }
  }
}

inline void Terminals::wake_if(bool has_work, std::uint32_t index) {
  bool& is_awake = nodes_[index].is_awake;
  awake_[awake_count_] = index;
  awake_count_ += static_cast<unsigned>(has_work) & static_cast<unsigned>(!is_awake);
  is_awake |= has_work;
}

void Terminals::enqueue(const InjectedPacket& packet, std::int64_t cycle) {
  const Grid& grid = context_.parameters->grid;
  const std::uint32_t index =
      index_of({grid.router_of(packet.source) - first_router_, grid.port_of(packet.source), 0});
  nodes_[index].interface.enqueue(packet, cycle);
  wake_if(true, index);
}

[[gnu::flatten]] bool Terminals::run_cycle(std::int64_t cycle) {
  receive(incoming_[blocks_->layout().slot(cycle)], cycle);
  calendar_.take(cycle, [this](std::uint32_t index) { wake_if(true, index); });
  const std::size_t were_awake = awake_count_;
  std::size_t count = 0;
  for (std::size_t i = 0; i < were_awake; ++i) {
    const std::uint32_t index = awake_[i];
    const bool stays_awake = nodes_[index].is_awake = send(index, cycle);
    awake_[count] = index;
    count += stays_awake ? 1 : 0;
  }
  awake_count_ = count;
  return were_awake > 0;
}

inline void Terminals::receive(Incoming& incoming, std::int64_t cycle) {
  for (const ChannelId credit : incoming.credits) {
    NetworkInterface& source = nodes_[index_of(credit)].interface;
    source.refund(credit.vc());
    wake_if(source.flits_left() > 0, index_of(credit));
  }
  incoming.credits.clear();

  // The injector's users are told of deliveries in the order of the routers.
  if (context_.has_injector)
    std::ranges::sort(incoming.tails, {}, [this](ChannelId tail) { return index_of(tail); });
  for (const ChannelId tail : incoming.tails) {
    Node& node = nodes_[index_of(tail)];
    node.interface.receive_tail(allocator_->eject(tail), cycle, node.random);
    wake_if(node.interface.queued() > 0, index_of(tail));
  }
  incoming.tails.clear();
  context_.tally.flits_ejected += std::exchange(incoming.flits, 0);
}

/// Returns whether it may send in the next cycle without being woken.
inline bool Terminals::send(std::uint32_t index, std::int64_t cycle) {
  Node& node = nodes_[index];
  NetworkInterface& source = node.interface;
  const std::int64_t was_due = source.next_creation();
  const bool sends = source.send(cycle, node.random);
  if (const std::int64_t due = source.next_creation(); due != was_due && due > cycle)
    calendar_.add(index, due, cycle);

  if (sends) {
    const std::uint32_t router = node.input.router();
    Block& block = blocks_->of(router);
    const std::int64_t arrival = cycle + 1 + context_.parameters->delays.from_node.flit;
    const std::size_t wire =
        blocks_->announce(block, Signal::flit, arrival, node.input.port(), 1U << source.vc());
    blocks_->word(block, wire + source.vc(), router) |= Word{1} << (router % word_bits);
    if (Flit head = source.last_flit(); head.sequence == 0) {
      head.sequence = static_cast<std::uint16_t>(source.flits_left());
      allocator_->admit({router, node.input.port(), source.vc()}, head);
    }
  }
  return source.flits_left() > 0 ? sends : source.queued() > 0 || source.next_own_packet() <= cycle;
}

void Terminals::collect(BlockEvents& events, std::int64_t cycle) {
  const LinkDelays::Way delay = context_.parameters->delays.to_node;
  std::vector<ChannelId>& credits =
      incoming_[blocks_->layout().slot(cycle + 1 + delay.credit)].credits;
  events.source_credits.drain([&credits](ChannelId credit) { credits.push_back(credit); });
  Incoming& flits = incoming_[blocks_->layout().slot(cycle + 1 + delay.flit)];
  events.sink_tails.drain([&flits](ChannelId tail) { flits.tails.push_back(tail); });
  flits.flits += std::exchange(events.sink_flits, 0);
}

}  // namespace tactus::noc
