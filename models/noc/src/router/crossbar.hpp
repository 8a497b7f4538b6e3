// Carries the flits that have won the switch to their links.
#pragma once

#include <memory>

#include "link/flit.hpp"
#include "router/port_queues.hpp"
#include "router/short_list.hpp"
#include "router/stage.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// A flit may have to wait for the last batch to be through a crossbar of several cycles, and then
/// for its link. Unless there are output queues, the time to cross is part of the couplings' delay.
class Crossbar {
 public:
  struct Transfer {
    Flit flit;
    std::uint8_t port;
  };

  Crossbar(Arena& arena, const Parameters& parameters, unsigned ports) : leaving_{arena, ports} {
    if (parameters.has_output_queues || parameters.crossbar_time > parameters.cycle)
      waits_ = std::make_unique<Waits>(Waits{{}, {ports, PortQueues<Transfer>::Width::item}});
  }

  [[nodiscard]] bool has_waits() const { return waits_ != nullptr; }
  /// What the router's next output sends.
  [[nodiscard]] const ShortList<Transfer>& leaving() const { return leaving_; }
  [[nodiscard]] bool is_idle() const {
    return leaving_.empty() && (!waits_ || waits_->flits.empty());
  }
  /// The flits that are through at the start of a step, and wait for a link.
  [[nodiscard]] std::size_t queued(unsigned port, Time step) const {
    return waits_->flits.ready(port, step);
  }

  void start_cycle() { leaving_.clear(); }

  /// Returns its copy of the flit.
  Flit& enter(const Parameters& parameters, Time step, const Flit& flit, std::uint8_t port) {
    if (waits_) return enter_slowly(parameters, step, {flit, port});
    Transfer& transfer = leaving_.add();
    transfer.flit = flit;
    transfer.port = port;
    return transfer.flit;
  }

  /// If it has waits. `next` is the first step of the next cycle.
  void end_cycle(Time next);

  void checkpoint(auto& archive) {
    archive(leaving_);
    if (waits_) archive(waits_->stage, waits_->flits);
  }

 private:
  struct Waits {
    Stage stage;
    PortQueues<Transfer> flits;
  };

  Flit& enter_slowly(const Parameters& parameters, Time step, const Transfer& transfer);

  ShortList<Transfer> leaving_;
  std::unique_ptr<Waits> waits_;  // None if no flit can have to wait.
};

}  // namespace tactus::noc
