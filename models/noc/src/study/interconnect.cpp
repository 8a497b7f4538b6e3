// The host's packets go through an injector that is awake in every cycle, so they can simply be
// left there between steps.
#include <fmt/format.h>

#include <tactus/error.hpp>
#include <tactus/noc/interconnect.hpp>

#include "study/testbench.hpp"

namespace tactus::noc {
namespace {

constexpr std::int64_t deadlock_check_period = 4096;

Config at_a_rate(Config config) {
  config.sim_type = SimType::latency;
  return config;
}

}  // namespace

class HostInjector final : public PacketInjector {
 public:
  using PacketInjector::PacketInjector;

  std::vector<Delivery> deliveries;

 private:
  void on_delivery(const Delivery& delivery) override { deliveries.push_back(delivery); }
  std::optional<std::int64_t> plan(std::int64_t cycle) override { return cycle + 1; }
};

struct Interconnect::Parts {
  Parts(const Config& config, const InterconnectOptions& options)
      : testbench{options.background ? at_a_rate(config) : without_traffic(config),
                  {.workers = std::max(options.workers, 1U)},
                  {.plugins = options.plugins,
                   .congestion = options.congestion,
                   .kernel = options.kernel,
                   .instructions = options.instructions}},
        injector{&testbench.network().add_injector<HostInjector>()} {}

  void check(std::uint32_t node) {
    const std::uint32_t nodes = testbench.network().parameters().nodes;
    if (node >= nodes)
      throw SetupError{fmt::format("there is no node {}; the last is {}", node, nodes - 1)};
  }

  void watch_for_deadlock() {
    if (injector->undelivered() == 0) checked_at = testbench.cycle();
    if (testbench.cycle() < checked_at + deadlock_check_period) return;
    checked_at = testbench.cycle();
    if (const std::size_t channels = testbench.network().find_deadlock().channels; channels > 0)
      throw Error{fmt::format("the network is deadlocked: {} virtual channels wait on one another",
                              channels)};
  }

  Testbench testbench;
  HostInjector* injector;
  std::int64_t checked_at = 0;
  std::shared_ptr<const Graph> graph;  // Tiles have none until it is asked for.
};

Interconnect::Interconnect(const Config& config, const InterconnectOptions& options)
    : parts_{std::make_unique<Parts>(config, options)} {}

Interconnect::~Interconnect() = default;

void Interconnect::inject(const Packet& packet) {
  parts_->check(packet.source);
  parts_->check(packet.destination);
  if (packet.flits < 1 || packet.flits > max_flits)
    throw SetupError{fmt::format("a packet has 1 to {} flits, not {}", max_flits, packet.flits)};
  parts_->injector->inject(packet, cycle());
}

std::span<const Delivery> Interconnect::advance(std::int64_t cycles) {
  parts_->injector->deliveries.clear();
  parts_->testbench.step(cycles);
  parts_->watch_for_deadlock();
  return parts_->injector->deliveries;
}

const Grid& Interconnect::grid() const {
  const Parameters& parameters = parts_->testbench.network().parameters();
  if (!parameters.has_grid) throw SetupError{"the network is not a grid; ask for graph()"};
  return parameters.grid;
}

const Graph& Interconnect::graph() const {
  const Parameters& parameters = parts_->testbench.network().parameters();
  if (!parts_->graph)
    parts_->graph =
        parameters.graph ? parameters.graph : std::make_shared<const Graph>(parameters.config);
  return *parts_->graph;
}

std::int64_t Interconnect::cycle() const { return parts_->testbench.cycle(); }

std::size_t Interconnect::queued(std::uint32_t source) const {
  parts_->check(source);
  return parts_->injector->queued(source);
}

std::size_t Interconnect::undelivered() const { return parts_->injector->undelivered(); }

Result Interconnect::result() {
  parts_->testbench.advance(0);
  return parts_->testbench.result();
}

}  // namespace tactus::noc
