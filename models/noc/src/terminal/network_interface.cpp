// A node draws from its own random stream, and in one order, whichever kernel holds it.
#include "terminal/network_interface.hpp"

#include <algorithm>

namespace tactus::noc {

std::string terminal_name(std::uint32_t node) { return "terminal[" + std::to_string(node) + ']'; }

NetworkInterface::NetworkInterface(TerminalContext& context, std::uint32_t node)
    : context_{&context}, vc_{static_cast<std::uint8_t>(context.parameters->vcs - 1)}, node_{node} {
  head_.source = node & max_source;
  head_.label = context.traffic_class & max_label;
}

void NetworkInterface::join(BatchProgress& batch) {
  queue_ = std::make_unique<Queue>();
  queue_->batch = &batch;
}

void NetworkInterface::enqueue(const InjectedPacket& packet, std::int64_t cycle) {
  push(
      {cycle, packet.created, packet.destination, packet.flits, packet.type, false, packet.ticket});
  ++context_->tally.packets_created;
}

void NetworkInterface::receive_tail(const Flit& tail, std::int64_t cycle, Random& random) {
  const auto low_bits = static_cast<std::uint32_t>(cycle);
  const Arrival arrival{low_bits,
                        low_bits - tail.created,
                        low_bits - tail.injected,
                        tail.hops,
                        static_cast<std::uint16_t>(tail.sequence + 1),
                        tail.measured};
  context_->arrivals.push_back(arrival);
  if (context_->orders->lists_flits) context_->flits.tails.push_back(tail);
  Tally& tally = context_->tally;
  tally.all += arrival;
  if (tail.measured) tally.measured += arrival;
  tally.creations -= static_cast<std::uint64_t>(cycle) - arrival.packet_latency;

  if (tail.from_injector) {
    context_->receipts.push_back({std::nullopt, tail.source, tail.injected, tail.hops});
  } else if (tail.type == PacketType::read_request || tail.type == PacketType::write_request) {
    const auto reply = static_cast<PacketType>(static_cast<int>(tail.type) + 1);
    push({cycle + 1,
          cycle,
          tail.source,
          context_->workload->size(reply, random),
          reply,
          tail.measured,
          {}});
  } else if (batch() != nullptr && tail.type != PacketType::any) {
    batch()->complete(cycle);
  }
}

std::int64_t NetworkInterface::next_listing() const {
  return queued_ > 0 ? std::min(next_own_packet(), queue_->packets.front().ready - 1)
                     : next_own_packet();
}

/// Counts a packet as under way.
inline NetworkInterface::Waiting NetworkInterface::admit(Waiting packet) {
  Tally& tally = context_->tally;
  packet.measured |= packet.created < context_->orders->measure_before;
  ++tally.packets_started;
  if (packet.measured) ++tally.measured_started;
  tally.creations += static_cast<std::uint64_t>(packet.created);
  return packet;
}

void NetworkInterface::push(const Waiting& packet) {
  if (!queue_) queue_ = std::make_unique<Queue>();
  queue_->packets.push_back(admit(packet));
  ++queued_;
}

bool NetworkInterface::choose_packet(std::int64_t cycle, Random& random) {
  if (has_packet_) return true;
  if (queued_ > 0 && queue_->packets.front().ready <= cycle) {
    start_packet(queue_->packets.front());
    queue_->ticket = queue_->packets.front().ticket;
    queue_->packets.pop_front();
    --queued_;
    if (queue_->batch != nullptr) queue_->batch->count(true);
  } else if (next_own_packet() > cycle) {
    return false;
  } else if (batch() != nullptr) {
    continue_batch(*batch(), cycle, random);
  } else {
    start_own_packet(cycle, random);
  }
  return has_packet_;
}

[[gnu::always_inline]] inline void NetworkInterface::start_own_packet(std::int64_t cycle,
                                                                      Random& random) {
  const Workload& workload = *context_->workload;
  const std::int64_t created =
      context_->parameters->config.include_queuing ? clock_.next_creation : cycle;
  const PacketType type = workload.type(random);
  start_packet(admit({created,
                      created,
                      workload.destination(node_, random),
                      workload.size(type, random),
                      type,
                      false,
                      {}}));
  ++context_->tally.packets_created;
  workload.tick(clock_, random);
}

/// A batch has a packet created in every cycle, except while the node may send none.
[[gnu::noinline]] void NetworkInterface::continue_batch(BatchProgress& batch, std::int64_t cycle,
                                                        Random& random) {
  if (batch.is_sent() || !batch.may_send(cycle)) {
    clock_.next_creation = batch.is_sent() ? Workload::never : cycle + 1;
    return;
  }
  start_own_packet(cycle, random);
  batch.count(false);
  head_.from_injector = context_->has_injector && head_.type == PacketType::any;
}

inline void NetworkInterface::start_packet(const Waiting& packet) {
  head_.label = (head_.label + (1U << context_->parameters->class_bits)) & max_label;
  head_.created = static_cast<std::uint32_t>(packet.created);
  head_.destination = context_->parameters->position_of(packet.destination);

  head_.measured = packet.measured;
  head_.from_injector = packet.ticket.has_value();
  head_.type = packet.type;
  flits_ = static_cast<std::uint16_t>(packet.flits);
  has_packet_ = true;
  if (context_->orders->lists_packets)
    context_->listed.push_back(
        {packet.ready, node_, packet.destination, packet.flits, {}, packet.type});
}

}  // namespace tactus::noc
