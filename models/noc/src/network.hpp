// A router and a terminal at each node, and the links between them.
#pragma once

#include <span>
#include <tactus/coupled.hpp>
#include <vector>

#include "blueprint.hpp"
#include "router/router.hpp"
#include "terminal.hpp"

namespace tactus::noc {

class Network final : public Coupled {
 public:
  /// Throws `SetupError` if the config is not valid.
  Network(const Config& config, Duration cycle_time);

  [[nodiscard]] const Blueprint& blueprint() const { return blueprint_; }
  [[nodiscard]] Orders& orders() { return orders_; }
  [[nodiscard]] std::span<Router* const> routers() const { return routers_; }
  [[nodiscard]] std::span<Terminal* const> terminals() const { return terminals_; }

  /// Over all terminals.
  [[nodiscard]] Tally tally() const;

 private:
  void link(std::uint32_t node);

  Blueprint blueprint_;
  Orders orders_;
  std::vector<Router*> routers_;
  std::vector<Terminal*> terminals_;
};

}  // namespace tactus::noc
