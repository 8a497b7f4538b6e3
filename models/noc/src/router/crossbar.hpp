// Carries the flits that have won the switch to their links.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "link/flit.hpp"
#include "router/short_list.hpp"
#include "router/stage.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// The time to cross is part of the couplings' delay, so this models only the waits that a crossbar
/// of more than one cycle adds: for its last batch to be through, and then for the link.
class Crossbar {
 public:
  struct Transfer {
    Flit flit;
    std::uint8_t port;
  };

  Crossbar(Arena& arena, const Parameters& parameters, unsigned ports) : leaving_{arena, ports} {
    if (parameters.crossbar_time <= parameters.cycle) return;
    waits_ = std::make_unique<Waits>();
    waits_->link_free.resize(ports);
  }

  /// What the router's next output sends.
  [[nodiscard]] const ShortList<Transfer>& leaving() const { return leaving_; }
  [[nodiscard]] bool is_idle() const {
    return leaving_.empty() && (!waits_ || waits_->flits.empty());
  }

  void start_cycle(Time now) {
    leaving_.clear();
    if (waits_) release(now);
  }

  /// Returns its copy of the flit.
  Flit& enter(const Parameters& parameters, Time now, const Flit& flit, std::uint8_t port) {
    Transfer& transfer = waits_ ? enter_slowly(parameters, now, port) : leaving_.add();
    transfer.flit = flit;
    transfer.port = port;
    return transfer.flit;
  }

 private:
  struct Waiting {
    Transfer transfer;
    Time until;
  };

  struct Waits {
    Stage stage;
    std::vector<Time> link_free;  // By port.
    std::vector<Waiting> flits;
  };

  void release(Time now);
  Transfer& enter_slowly(const Parameters& parameters, Time now, unsigned port);

  ShortList<Transfer> leaving_;
  std::unique_ptr<Waits> waits_;  // None if no flit can have to wait.
};

}  // namespace tactus::noc
