// Where packets from outside enter a network, and where their arrival is heard of.
#pragma once

#include <cstdint>
#include <tactus/atomic.hpp>
#include <tactus/noc/interconnect.hpp>
#include <unordered_map>
#include <vector>

#include "blueprint.hpp"
#include "dock/messages.hpp"

namespace tactus::noc {

class Dock : public Atomic {
 public:
  Input<Receipt> receipts{this, "receipts"};
  OutputArray<Consignment> terminals;

  explicit Dock(const Blueprint& blueprint)
      : terminals{this, "terminal", blueprint.grid.nodes()},
        cycle_time_{blueprint.cycle},
        queued_(terminals.size()) {}

  /// It goes to its source with the dock's next output, which must be in the cycle `created`.
  void consign(const Packet& packet, std::int64_t created);

  [[nodiscard]] std::size_t undelivered() const { return unsent_.size() + under_way_.size(); }
  [[nodiscard]] std::size_t queued(std::uint32_t source) const { return queued_[source]; }

 protected:
  virtual void on_delivery(const Delivery& delivery) = 0;
  /// After each transition: the cycle of its next output, if it has one.
  virtual std::optional<std::int64_t> plan(std::int64_t cycle) = 0;

  [[nodiscard]] bool has_outgoing() const { return !outgoing_.empty(); }

 private:
  Next start() final { return wait(-1); }
  void output() const final;
  Next internal() final;
  Next external(Duration elapsed) final;

  Next wait(std::int64_t cycle);

  Duration cycle_time_;
  std::vector<std::size_t> queued_;
  std::uint64_t tickets_ = 0;
  std::vector<std::pair<std::uint32_t, Consignment>> outgoing_;
  std::unordered_map<std::uint64_t, Delivery> unsent_;     // By ticket.
  std::unordered_map<std::uint64_t, Delivery> under_way_;  // By source and cycle of injection.
};

}  // namespace tactus::noc
