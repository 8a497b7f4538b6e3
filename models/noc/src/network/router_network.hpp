// The scalar kernel: a model for each router and each terminal, and a coupling for each link.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <vector>

#include "network/network.hpp"
#include "network/subnet.hpp"
#include "router/watched_router.hpp"
#include "terminal/terminal.hpp"

namespace tactus::noc {

class RouterNetwork final : public Network {
 public:
  RouterNetwork(const Config& config, const Setup& setup, const Options& options);

  /// By number. Those of other ranks are null.
  [[nodiscard]] std::span<Router* const> routers(unsigned subnet) const {
    return subnets_[subnet].routers;
  }
  [[nodiscard]] std::span<Terminal* const> terminals() const { return terminals_; }

  void take_hops(std::vector<Hop>& hops) override;
  [[nodiscard]] std::vector<RouterLoad> congestion(std::int64_t cycle) const override;
  void restart_congestion(std::int64_t cycle) override;

 private:
  class RemoteRouter;
  class RemoteTerminal;
  struct Remotes {
    std::map<std::pair<std::uint32_t, unsigned>, const RemoteRouter*>
        routers;  // By number and subnet.
    std::map<std::uint32_t, const RemoteTerminal*> terminals;
  };

  void add_router(std::uint32_t number, unsigned subnet, Remotes& remotes);
  void add_terminals(std::uint32_t router, Remotes& remotes);
  void link(std::uint32_t number, unsigned subnet, const Remotes& remotes);
  void link_node(std::uint32_t node, unsigned subnet, const Remotes& remotes);
  [[nodiscard]] bool is_local(const Graph::End& end) const;
  [[nodiscard]] bool has_local_neighbor(std::uint32_t number) const;
  [[nodiscard]] const Graph& graph() const { return *parameters().graph; }
  [[nodiscard]] InjectorTargets add_injector_ports() override;

  [[nodiscard]] const ChannelStates& channel_states(unsigned subnet) const override {
    return subnets_[subnet];
  }

  std::deque<Subnet> subnets_;
  std::vector<WatchedRouter*> sampled_;
  std::vector<Terminal*> terminals_;
};

}  // namespace tactus::noc
