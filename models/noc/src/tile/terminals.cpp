// A source is woken when it creates a packet. If it cannot begin that, it sets `has_more`, and the
// vector code wakes it once its last packet has gone or a credit has come.
#include "tile/terminals.hpp"

#include <algorithm>
#include <bit>
#include <span>

namespace tactus::noc {

Terminals::Terminals(TerminalContext context, const Tiling& tiling, Blocks& blocks,
                     PacketQueues& queues, std::uint64_t network_seed)
    : context_{std::move(context)},
      blocks_{&blocks},
      queues_{&queues},
      first_router_{tiling.first()},
      nodes_per_router_{static_cast<unsigned>(context_.parameters->config.c)},
      calendar_{std::size_t{tiling.routers()} * nodes_per_router_},
      incoming_(blocks.layout().slots) {
  const Parameters& parameters = *context_.parameters;
  nodes_.reserve(std::size_t{tiling.routers()} * nodes_per_router_);
  for (std::uint32_t router = 0; router < tiling.routers(); ++router) {
    for (unsigned port = parameters.first_node_port; port < parameters.grid.ports(); ++port) {
      const std::uint32_t number = parameters.grid.node_at(first_router_ + router, port);
      Node& node = nodes_.emplace_back(Node{{context_, number},
                                            Random{child_seed(network_seed, terminal_name(number))},
                                            parameters.position_of(number),
                                            router,
                                            static_cast<std::uint8_t>(port)});
      node.interface.start(node.random);
      calendar_.add(index_of(router, port), node.interface.next_creation(), -1);
    }
  }
}

void Terminals::checkpoint(Archive& archive) {
  archive(context_, calendar_, awake_);
  for (Node& node : nodes_) archive(node.interface, node.random, node.is_awake);
  for (Incoming& slot : incoming_) archive(slot.tails, slot.bodies, slot.flits);
}

void Terminals::reseed(std::uint64_t network_seed) {
  for (Node& node : nodes_) {
    const std::uint32_t number =
        context_.parameters->grid.node_at(first_router_ + node.router, node.port);
    node.random = Random{child_seed(network_seed, terminal_name(number))};
  }
}

inline void Terminals::wake(std::uint32_t index) {
  if (!std::exchange(nodes_[index].is_awake, true)) awake_.push_back(index);
}

void Terminals::enqueue(const InjectedPacket& packet, std::int64_t cycle) {
  const Grid& grid = context_.parameters->grid;
  const std::uint32_t index =
      index_of(grid.router_of(packet.source) - first_router_, grid.port_of(packet.source));
  nodes_[index].interface.enqueue(packet, cycle);
  wake(index);
}

bool Terminals::run_cycle(std::int64_t cycle) {
  receive(incoming_[blocks_->layout().slot(cycle)], cycle);
  calendar_.take(cycle, [this](std::uint32_t index) { wake(index); });
  const bool has_work = !awake_.empty();
  std::size_t kept = 0;
  for (const std::uint32_t index : awake_) {
    nodes_[index].is_awake = send(index, cycle);
    if (nodes_[index].is_awake) awake_[kept++] = index;
  }
  awake_.resize(kept);
  return has_work;
}

inline void Terminals::receive(Incoming& incoming, std::int64_t cycle) {
  // The injector's users are told of deliveries in the order of the routers.
  if (context_.has_injector) std::ranges::sort(incoming.tails, {}, &Arriving::node);
  if (context_.orders->lists_flits) list_ejections(incoming, cycle);
  for (const auto [index, vc] : incoming.tails) {
    Node& node = nodes_[index];

    node.interface.receive_tail(queues_->eject(node.router, blocks_->layout().lane(node.port, vc)),
                                cycle, node.random);
    if (node.interface.queued() > 0) wake(index);
  }

  incoming.tails.clear();
  context_.tally.flits_ejected += std::exchange(incoming.flits, 0);
}

[[gnu::noinline]] void Terminals::list_ejections(Incoming& incoming, std::int64_t cycle) {
  for (const auto [index, vc] : incoming.tails)
    nodes_[index].interface.list_ejection(cycle, 0, vc, true);
  for (const auto [index, vc] : incoming.bodies)
    nodes_[index].interface.list_ejection(cycle, 0, vc, false);
  incoming.bodies.clear();
}

/// Begins a packet if it can. Returns whether it must try again in the next cycle.
inline bool Terminals::send(std::uint32_t index, std::int64_t cycle) {
  using Source = Layout::Source;
  using Out = Layout::Output;
  Node& node = nodes_[index];
  NetworkInterface& source = node.interface;
  Block& block = blocks_->of(node.router);
  const std::size_t words = blocks_->layout().words;
  Word* const planes = &blocks_->word(block, blocks_->layout().source_at(node.port), node.router);
  const Word bit = Word{1} << (node.router % word_bits);
  const auto word = [planes, words](std::size_t plane) -> Word& { return planes[plane * words]; };
  const auto is_open = [&](unsigned vc) {
    const std::size_t channel = Source::channel_at(vc);
    return ((word(channel + Out::is_starved) | word(channel + Out::awaits_tail_credit)) & bit) == 0;
  };

  if ((word(Source::is_sending) & bit) == 0) {
    const std::int64_t was_due = source.next_creation();
    if (!source.choose_packet(cycle, node.random)) return source.queued() > 0;
    if (const std::int64_t due = source.next_creation(); due != was_due && due > cycle)
      calendar_.add(index, due, cycle);

    if (const std::optional<unsigned> vc = source.find_vc(source.vc(), is_open)) {
      source.begin_packet(cycle, *vc);
      Flit tail = source.head();
      tail.sequence = static_cast<std::uint16_t>(source.flits() - 1);
      const SourceRoute route{*context_.parameters, node.position, tail};
      queues_->admit({tail, route, node.router,
                      static_cast<std::uint32_t>(blocks_->layout().lane(node.port, source.vc()))});
      for (const unsigned place : SetBits{blocks_->length_of(block, tail.sequence)})
        word(Source::length + place) |= bit;
      word(Source::is_sending) |= bit;
      word(Source::channel_at(source.vc()) + Out::is_held) |= bit;
      block.sending.add(node.port, 1U << source.vc());
      blocks_->wake(block, cycle);
      if (source.queued() == 0 && source.next_own_packet() > cycle) return false;
    }
  }
  word(Source::has_more) |= bit;
  return false;
}

void Terminals::collect(const Block& block, BlockEvents& events, std::int64_t cycle) {
  const Layout& layout = blocks_->layout();
  const auto lane_shift = static_cast<unsigned>(std::countr_zero(layout.block_routers()));
  const auto node_of = [&](ChannelId channel) {
    return index_of(block.first_router + (channel & (layout.block_routers() - 1)),
                    channel >> lane_shift >> layout.vc_bits);
  };
  for (const ChannelId channel : events.ready_sources.unpack()) wake(node_of(channel));
  Incoming& incoming = incoming_[layout.slot(cycle + 1 + context_.parameters->delays.to_node.flit)];
  const auto arriving = [&](ChannelId channel) {
    return Arriving{node_of(channel), (channel >> lane_shift) & ((1U << layout.vc_bits) - 1)};
  };
  for (const ChannelId channel : events.sink_tails.unpack())
    incoming.tails.push_back(arriving(channel));
  if (events.lists_flits) {
    for (const ChannelId channel : events.sink_bodies.unpack())
      incoming.bodies.push_back(arriving(channel));
    for (const ChannelId channel : events.sent_flits.unpack())
      nodes_[node_of(channel)].interface.list_injection(cycle);
  }
  incoming.flits += std::exchange(events.sink_flits, 0);
  context_.tally.flits_injected += std::exchange(events.source_flits, 0);
}

}  // namespace tactus::noc
