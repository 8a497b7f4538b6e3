// The scalar kernel: a model for each router and each terminal, and a coupling for each link.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "network/network.hpp"
#include "router/watched_router.hpp"
#include "terminal/terminal.hpp"

namespace tactus::noc {

class RouterNetwork final : public Network {
 public:
  RouterNetwork(const Config& config, const Setup& setup, const Options& options);

  /// By number. Those of other ranks are null.
  [[nodiscard]] std::span<Router* const> routers() const { return routers_; }
  [[nodiscard]] std::span<Terminal* const> terminals() const { return terminals_; }

  [[nodiscard]] std::vector<RouterLoad> congestion(std::int64_t cycle) const override;
  void restart_congestion(std::int64_t cycle) override;

 private:
  class RemoteRouter;
  class RemoteTerminal;
  /// By number.
  struct Remotes {
    std::map<std::uint32_t, const RemoteRouter*> routers;
    std::map<std::uint32_t, const RemoteTerminal*> terminals;
  };

  void add_router(std::uint32_t number);
  void add_terminals(std::uint32_t router, Remotes& remotes);
  void link(std::uint32_t number, const Remotes& remotes);
  void link_node(std::uint32_t node, const Remotes& remotes);
  [[nodiscard]] bool is_local(const Graph::End& end) const;
  [[nodiscard]] bool has_local_neighbor(std::uint32_t number) const;
  [[nodiscard]] const Graph& graph() const { return *parameters().graph; }
  [[nodiscard]] InjectorTargets add_injector_ports() override;

  [[nodiscard]] std::vector<RouterLane> occupied() const override;
  [[nodiscard]] InputState input(RouterLane channel) const override;
  [[nodiscard]] std::vector<Route> routes_of(RouterLane channel) const override;
  [[nodiscard]] bool awaits_tail_credit(RouterLane output) const override;

  std::vector<Router*> routers_;
  std::vector<WatchedRouter*> sampled_;
  std::vector<Terminal*> terminals_;
};

}  // namespace tactus::noc
