// Follows each packet from its injection through its two receipts.
#include "terminal/packet_injector.hpp"

namespace tactus::noc {

void PacketInjector::inject(const Packet& packet, std::int64_t created) {
  outgoing_.push_back(
      {tickets_, created, packet.source, packet.destination, packet.flits, packet.type});
  unsent_[tickets_++] = {packet, created};
  ++queued_[packet.source];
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
  const auto key_of = [](const Receipt& receipt) {
    return (std::uint64_t{receipt.source} << 32U) | receipt.injected;
  };
  for (const Receipt& receipt : receipts) {
    if (receipt.ticket) {
      auto entry = unsent_.extract(*receipt.ticket);
      entry.key() = key_of(receipt);
      entry.mapped().injected = cycle;
      under_way_.insert(std::move(entry));
      --queued_[receipt.source];
    } else {
      Delivery delivery = under_way_.extract(key_of(receipt)).mapped();
      delivery.arrived = cycle;
      delivery.hops = receipt.hops;
      on_delivery(delivery);
    }
  }
  return wait(cycle);
}

Next PacketInjector::wait(std::int64_t cycle) {
  const std::optional<std::int64_t> next = plan(cycle);
  return next ? after(cycle_time_ * *next - now()) : passive();
}

}  // namespace tactus::noc
