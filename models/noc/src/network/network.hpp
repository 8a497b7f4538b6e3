// A network as its studies see it, whichever kernel simulates it.
#pragma once

#include <span>
#include <tactus/coupled.hpp>
#include <vector>

#include "measure/congestion.hpp"
#include "measure/deadlock.hpp"
#include "measure/period.hpp"
#include "terminal/network_interface.hpp"
#include "terminal/packet_injector.hpp"

namespace tactus::noc {

/// In a cluster it has only this rank's routers and nodes. All but its constructor is for the time
/// between runs.
class Network : public Coupled {
 public:
  /// Builds it from the parameters and `args`, and joins it to every node. Its name and those of
  /// its ports are in users' traces and graphs, so they stay as they are.
  template <std::derived_from<Atomic> Injector, class... Args>
  Injector& add_injector(const Args&... args) {
    const InjectorTargets targets = open_to_injector();
    auto& injector = add<Injector>("dock", parameters_, targets.of_node, args...);
    for (std::size_t target = 0; target < targets.ports.size(); ++target) {
      connect(injector.terminals[target], targets.ports[target]->in,
              parameters_.cycle * Injector::cycles_to_terminals);
      connect(targets.ports[target]->out, injector.receipts);
    }
    return injector;
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] Orders& orders() { return orders_; }
  [[nodiscard]] const LocalRouters& local_routers() const { return local_routers_; }
  [[nodiscard]] std::span<TerminalContext* const> terminal_contexts() const { return contexts_; }

  /// These two cover all ranks, which must all call them. The readings are by class of traffic.
  [[nodiscard]] std::vector<Reading> read(std::int64_t cycle) const;
  [[nodiscard]] Deadlock find_deadlock() const;

  /// Gives the sources that are no models of their own the streams of that seed.
  virtual void reseed(std::uint64_t /*seed*/) {}

  /// Moves what the local routers have listed to the end of `hops`.
  virtual void take_hops(std::vector<Hop>& /*hops*/) {}

  /// Of the local routers in their order, each on one subnet after another, or of none if
  /// congestion is not measured.
  [[nodiscard]] virtual std::vector<RouterLoad> congestion(std::int64_t cycle) const = 0;
  virtual void restart_congestion(std::int64_t cycle) = 0;

 protected:
  struct InjectorTargets {
    std::vector<const InjectorPorts*> ports;
    /// For each node, which of those lead to it.
    std::vector<std::uint32_t> of_node;
  };

  /// The config and the cycle time must be valid. Tiles have no `graph`.
  Network(const Config& config, const Setup& setup, const Options& options,
          std::shared_ptr<const Graph> graph = nullptr);

  [[nodiscard]] const CycleStates& cycle_states() const { return cycle_states_; }
  /// For a model that has network interfaces, which must then be listed.
  [[nodiscard]] TerminalContext new_context(unsigned traffic_class) const {
    return {&parameters_, &workloads_[traffic_class], &orders_, traffic_class};
  }
  void list(TerminalContext& context) { contexts_.push_back(&context); }
  void list(const NetworkInterface& interface) { interfaces_.push_back(&interface); }

 private:
  [[nodiscard]] InjectorTargets open_to_injector();
  [[nodiscard]] virtual InjectorTargets add_injector_ports() = 0;
  [[nodiscard]] virtual const ChannelStates& channel_states(unsigned subnet) const = 0;

  Parameters parameters_;
  std::vector<Workload> workloads_;  // By class.
  LocalRouters local_routers_;
  CycleStates cycle_states_;
  Orders orders_;
  std::vector<TerminalContext*> contexts_;
  std::vector<const NetworkInterface*> interfaces_;
};

}  // namespace tactus::noc
