// The routers, a terminal for each node, and the links between them.
#pragma once

#include <span>
#include <tactus/coupled.hpp>
#include <vector>

#include "blueprint.hpp"
#include "dock/dock.hpp"
#include "router/watched_router.hpp"
#include "terminal.hpp"

namespace tactus::noc {

class Network final : public Coupled {
 public:
  /// Throws `SetupError` if the config is not valid.
  Network(const Config& config, const Setup& setup, Mode mode);

  /// Builds it from the blueprint and `args`, and joins it to every terminal.
  template <std::derived_from<Dock> SomeDock, class... Args>
  SomeDock& add_dock(const Args&... args) {
    auto& dock = add<SomeDock>("dock", blueprint_, args...);
    moor(dock);
    return dock;
  }

  [[nodiscard]] const Blueprint& blueprint() const { return blueprint_; }
  [[nodiscard]] Orders& orders() { return orders_; }
  [[nodiscard]] std::span<Router* const> routers() const { return routers_; }
  /// All the routers if their congestion is measured, and otherwise none.
  [[nodiscard]] std::span<WatchedRouter* const> sampled() const { return sampled_; }
  /// By node.
  [[nodiscard]] std::span<Terminal* const> terminals() const { return terminals_; }

  /// Over all terminals.
  [[nodiscard]] Tally tally() const;

 private:
  void link(std::uint32_t number);
  void moor(const Dock& dock);

  Blueprint blueprint_;
  Watch watch_;
  Orders orders_;
  std::vector<Router*> routers_;
  std::vector<WatchedRouter*> sampled_;
  std::vector<Terminal*> terminals_;
};

}  // namespace tactus::noc
