// Tells each source of a batch, a cycle later, when a packet that gets no reply has arrived.
#pragma once

#include <algorithm>
#include <tactus/archive.hpp>
#include <tactus/atomic.hpp>
#include <vector>

#include "config/classes.hpp"
#include "terminal/injector_messages.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// It takes an injector's place, on the scalar kernel. It answers at once, and the cycle is the
/// delay of its couplings, which lets workers run apart.
class Acknowledger final : public Atomic {
 public:
  Input<Receipt> receipts{this, "receipts"};
  OutputArray<InjectedPacket> terminals;

  static constexpr int cycles_to_terminals = 1;

  [[nodiscard]] static bool is_needed_for(const Config& config) {
    return config.sim_type == SimType::batch && config.max_outstanding_requests > 0 &&
           !std::ranges::all_of(classes_in(config), &Config::use_read_write);
  }

  Acknowledger(const Parameters& /*parameters*/, const std::vector<std::uint32_t>& output_of)
      : terminals{this, "terminal", output_of.size()} {}

 private:
  void output() const override {
    for (const std::uint32_t source : sources_) terminals[source].send({0, 0, source, 0, 0, {}});
  }

  Next internal() override {
    sources_.clear();
    return passive();
  }

  Next external(Duration /*elapsed*/) override {
    for (const Receipt& receipt : receipts) sources_.push_back(receipt.source);
    return after({});
  }

  void checkpoint(Archive& archive) override { archive(sources_); }

  std::vector<std::uint32_t> sources_;
};

}  // namespace tactus::noc
