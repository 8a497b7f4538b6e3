// The host's packets go through a dock that is awake in every cycle, so they can simply be left
// there between steps.
#include <fmt/format.h>

#include <tactus/error.hpp>
#include <tactus/noc/interconnect.hpp>

#include "measure/deadlock.hpp"
#include "rig.hpp"

namespace tactus::noc {
namespace {

constexpr std::int64_t deadlock_check_period = 4096;

class HostDock final : public Dock {
 public:
  using Dock::Dock;

  std::vector<Delivery> deliveries;

 private:
  void on_delivery(const Delivery& delivery) override { deliveries.push_back(delivery); }
  std::optional<std::int64_t> plan(std::int64_t cycle) override { return cycle + 1; }
};

}  // namespace

struct Interconnect::Parts {
  Parts(const Config& config, const InterconnectOptions& options)
      : rig{options.background ? config : without_traffic(config),
            {.workers = options.workers},
            {.plugins = options.plugins, .congestion = options.congestion}},
        dock{&rig.network().add_dock<HostDock>()} {}

  void check(std::uint32_t node) const {
    if (node >= dock->terminals.size())
      throw SetupError{
          fmt::format("there is no node {}; the last is {}", node, dock->terminals.size() - 1)};
  }

  void watch_for_deadlock() {
    if (dock->undelivered() == 0) checked_at = rig.cycle();
    if (rig.cycle() < checked_at + deadlock_check_period) return;
    checked_at = rig.cycle();
    if (const std::size_t channels = find_deadlock(rig.network()).channels; channels > 0)
      throw Error{fmt::format("the network is deadlocked: {} virtual channels wait on one another",
                              channels)};
  }

  Rig rig;
  HostDock* dock;
  std::int64_t checked_at = 0;
};

Interconnect::Interconnect(const Config& config, const InterconnectOptions& options)
    : parts_{std::make_unique<Parts>(config, options)} {}

Interconnect::~Interconnect() = default;

void Interconnect::inject(const Packet& packet) {
  parts_->check(packet.source);
  parts_->check(packet.destination);
  if (packet.flits < 1 || packet.flits > max_flits)
    throw SetupError{fmt::format("a packet has 1 to {} flits, not {}", max_flits, packet.flits)};
  parts_->dock->consign(packet, cycle());
}

std::span<const Delivery> Interconnect::advance(std::int64_t cycles) {
  parts_->dock->deliveries.clear();
  parts_->rig.step(cycles);
  parts_->watch_for_deadlock();
  return parts_->dock->deliveries;
}

const Grid& Interconnect::grid() const { return parts_->rig.network().blueprint().grid; }

std::int64_t Interconnect::cycle() const { return parts_->rig.cycle(); }

std::size_t Interconnect::queued(std::uint32_t source) const {
  parts_->check(source);
  return parts_->dock->queued(source);
}

std::size_t Interconnect::undelivered() const { return parts_->dock->undelivered(); }

Result Interconnect::result() {
  parts_->rig.advance(0);
  return parts_->rig.result();
}

}  // namespace tactus::noc
