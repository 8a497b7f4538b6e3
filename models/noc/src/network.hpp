// The routers, a terminal for each node, and the links between them.
#pragma once

#include <map>
#include <span>
#include <tactus/coupled.hpp>
#include <vector>

#include "blueprint.hpp"
#include "dock/dock.hpp"
#include "router/watched_router.hpp"
#include "terminal.hpp"
#include "territory.hpp"

namespace tactus::noc {

class Network final : public Coupled {
 public:
  /// Throws `SetupError` if the config is not valid. In a cluster it builds only this rank's
  /// territory.
  Network(const Config& config, const Setup& setup, Mode mode, Cluster* cluster = nullptr);

  /// Builds it from the blueprint and `args`, and joins it to every terminal.
  template <std::derived_from<Dock> SomeDock, class... Args>
  SomeDock& add_dock(const Args&... args) {
    auto& dock = add<SomeDock>("dock", blueprint_, args...);
    moor(dock);
    return dock;
  }

  [[nodiscard]] const Blueprint& blueprint() const { return blueprint_; }
  [[nodiscard]] Orders& orders() { return orders_; }
  [[nodiscard]] const Territory& territory() const { return territory_; }
  /// By number. Those of other ranks are null.
  [[nodiscard]] std::span<Router* const> routers() const { return routers_; }
  /// All of its own routers if their congestion is measured, and otherwise none.
  [[nodiscard]] std::span<WatchedRouter* const> sampled() const { return sampled_; }
  /// Its own, in the order of their nodes.
  [[nodiscard]] std::span<Terminal* const> terminals() const { return terminals_; }

 private:
  class Outpost;
  using Outposts = std::map<std::uint32_t, const Outpost*>;

  void add_router(std::uint32_t number);
  void link(std::uint32_t number, const Outposts& outposts);
  void link_nodes(std::uint32_t number);
  [[nodiscard]] int allocation_cycles() const { return blueprint_.config.sw_alloc_delay - 1; }
  [[nodiscard]] int cycles_to_leave() const {
    return allocation_cycles() + blueprint_.config.st_prepare_delay +
           blueprint_.config.st_final_delay;
  }
  void moor(const Dock& dock);

  Blueprint blueprint_;
  Territory territory_;
  Watch watch_;
  Orders orders_;
  std::vector<Router*> routers_;
  std::vector<WatchedRouter*> sampled_;
  std::vector<Terminal*> terminals_;
};

}  // namespace tactus::noc
