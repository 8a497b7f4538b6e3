// A node's network interface as an atomic model of its own, for the scalar kernel.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <tactus/atomic.hpp>
#include <vector>

#include "link/output_vcs.hpp"
#include "terminal/network_interface.hpp"

namespace tactus::noc {

class Terminal final : public Atomic {
 public:
  Input<Flit> flits_in{this, "flits_in"};
  Input<Credit> credits_in{this, "credits_in"};
  Output<Flit> flits_out{this, "flits_out"};
  Output<Credit> credits_out{this, "credits_out"};

  Terminal(Arena& arena, TerminalContext context, std::uint32_t node);

  const InjectorPorts& add_injector_ports();

  [[nodiscard]] const NetworkInterface& interface() const { return interface_; }
  [[nodiscard]] const OutputVcs& outputs() const { return outputs_; }
  [[nodiscard]] TerminalContext& context() { return context_; }

 private:
  Next start() override;
  void output() const override;
  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }

  Next cycle();
  Next rest(std::int64_t cycle, bool is_repeat);
  Next due_in(std::int64_t cycles) const;
  void inject(std::int64_t cycle);
  void eject(const Flit& flit, std::int64_t cycle);

  std::unique_ptr<InjectorPorts> injector_;
  Position position_;
  Lane first_lane_;  // Of the router's port.
  unsigned flits_left_ = 0;
  Time last_cycle_ = infinity;
  std::optional<Flit> departure_;
  std::vector<Credit> credits_due_;
  OutputVcs outputs_;
  TerminalContext context_;
  NetworkInterface interface_;
};

}  // namespace tactus::noc
