// Where packets from outside enter a network, and where their arrival is heard of.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tactus/atomic.hpp>
#include <tactus/noc/interconnect.hpp>
#include <unordered_map>
#include <vector>

#include "terminal/injector_messages.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

class PacketInjector : public Atomic {
 public:
  Input<Receipt> receipts{this, "receipts"};
  OutputArray<InjectedPacket> terminals;

  static constexpr int cycles_to_terminals = 0;

  /// `output_of` tells for each node which of `terminals` leads to it.
  PacketInjector(const Parameters& parameters, std::vector<std::uint32_t> output_of)
      : terminals{this, "terminal", std::ranges::max(output_of) + 1},
        cycle_time_{parameters.cycle},
        output_of_{std::move(output_of)},
        queued_(output_of_.size()) {}

  /// It goes to its source with the injector's next output, which must be in the cycle `created`.
  void inject(const Packet& packet, std::int64_t created);

  [[nodiscard]] std::size_t undelivered() const { return unsent_.size() + under_way_.size(); }
  [[nodiscard]] std::size_t queued(std::uint32_t source) const { return queued_[source]; }

  /// From then on it keeps each delivered packet's tag, by its `packet_key`, until that is taken.
  void keep_tags() { keeps_tags_ = true; }
  [[nodiscard]] std::optional<std::uint64_t> take_tag(std::uint64_t key);

 protected:
  /// A packet's head has left that source.
  virtual void on_departure(std::uint32_t /*source*/) {}
  virtual void on_delivery(const Delivery& delivery) = 0;
  /// After each transition: the cycle of its next output, if it has one.
  virtual std::optional<std::int64_t> plan(std::int64_t cycle) = 0;

  void checkpoint(Archive& archive) override;

  [[nodiscard]] bool has_outgoing() const { return !outgoing_.empty(); }

 private:
  Next start() final { return wait(-1); }
  void output() const final;
  Next internal() final;
  Next external(Duration elapsed) final;

  Next wait(std::int64_t cycle);

  Duration cycle_time_;
  std::vector<std::uint32_t> output_of_;
  std::vector<std::size_t> queued_;
  std::uint64_t tickets_ = 0;
  std::vector<InjectedPacket> outgoing_;
  std::unordered_map<std::uint64_t, Delivery> unsent_;     // By ticket.
  std::unordered_map<std::uint64_t, Delivery> under_way_;  // By `packet_key`.
  bool keeps_tags_ = false;
  std::unordered_map<std::uint64_t, std::uint64_t> tags_;
};

}  // namespace tactus::noc
