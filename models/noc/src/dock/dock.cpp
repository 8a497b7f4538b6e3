// Follows each packet from its consignment through its two receipts.
#include "dock/dock.hpp"

namespace tactus::noc {

void Dock::consign(const Packet& packet, std::int64_t created) {
  outgoing_.push_back(
      {packet.source, {tickets_, created, packet.destination, packet.flits, packet.type}});
  unsent_[tickets_++] = {packet, created};
  ++queued_[packet.source];
}

void Dock::output() const {
  for (const auto& [source, consignment] : outgoing_) terminals[source].send(consignment);
}

Next Dock::internal() {
  outgoing_.clear();
  return wait(now() / cycle_time_);
}

Next Dock::external(Duration /*elapsed*/) {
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

Next Dock::wait(std::int64_t cycle) {
  const std::optional<std::int64_t> next = plan(cycle);
  return next ? after(cycle_time_ * *next - now()) : passive();
}

}  // namespace tactus::noc
