// Follows each packet from its injection through its two receipts.
#include "terminal/packet_injector.hpp"

#include <tactus/archive.hpp>

#include "link/flit.hpp"

namespace tactus::noc {

void PacketInjector::inject(const Packet& packet, std::int64_t created) {
  outgoing_.push_back(
      {tickets_, created, packet.source, packet.destination, packet.flits, packet.type});
  unsent_[tickets_++] = {packet, created};
  ++queued_[packet.source];
}

std::optional<std::uint64_t> PacketInjector::take_tag(std::uint64_t key) {
  const auto entry = tags_.extract(key);
  return entry ? std::optional{entry.mapped()} : std::nullopt;
}

void PacketInjector::output() const {
  for (const InjectedPacket& packet : outgoing_) terminals[output_of_[packet.source]].send(packet);
}

Next PacketInjector::internal() {
  outgoing_.clear();
  return wait(now() / cycle_time_);
}

Next PacketInjector::external(Duration /*elapsed*/) {
  const std::int64_t cycle = now() / cycle_time_;

  for (const Receipt& receipt : receipts) {
    const std::uint64_t key = packet_key(receipt.source, receipt.injected);
    if (receipt.ticket) {
      auto entry = unsent_.extract(*receipt.ticket);
      entry.key() = key;
      entry.mapped().injected = cycle;
      under_way_.insert(std::move(entry));
      --queued_[receipt.source];
      on_departure(receipt.source);
    } else {
      Delivery delivery = under_way_.extract(key).mapped();
      delivery.arrived = cycle;
      delivery.hops = receipt.hops;
      if (keeps_tags_) tags_[key] = delivery.packet.tag;
      on_delivery(delivery);
    }
  }
  return wait(cycle);
}

void PacketInjector::checkpoint(Archive& archive) {
  archive(queued_, tickets_, outgoing_, unsent_, under_way_, tags_);
}

Next PacketInjector::wait(std::int64_t cycle) {
  const std::optional<std::int64_t> next = plan(cycle);
  return next ? after(cycle_time_ * *next - now()) : passive();
}

}  // namespace tactus::noc
