// Carries the flits that have won the switch to their links.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "blueprint.hpp"
#include "flit.hpp"
#include "router/stage.hpp"

namespace tactus::noc {

/// The time to cross is part of the couplings' delay, so this models only the waits that a crossbar
/// of more than one cycle adds: for its last batch to be through, and then for the link.
class Crossbar {
 public:
  struct Transfer {
    Flit flit;
    std::uint8_t port;
  };

  explicit Crossbar(const Blueprint& blueprint) {
    leaving_.reserve(blueprint.grid.ports());
    if (blueprint.crossbar_time > blueprint.cycle) link_free_.resize(blueprint.grid.ports());
  }

  /// What the router's next output sends.
  [[nodiscard]] std::span<const Transfer> leaving() const { return leaving_; }
  [[nodiscard]] bool is_idle() const { return leaving_.empty() && waiting_.empty(); }

  void start_cycle(Time now) {
    leaving_.clear();
    if (waiting_.empty()) return;
    const auto is_due = [now](const Waiting& waiting) { return waiting.until == now; };
    for (const Waiting& waiting : waiting_) {
      if (is_due(waiting)) leaving_.push_back(waiting.transfer);
    }
    std::erase_if(waiting_, is_due);
  }

  void enter(const Blueprint& blueprint, Time now, const Transfer& transfer) {
    Time until = now;
    if (!link_free_.empty()) {
      Time& link_free = link_free_[transfer.port];
      until =
          std::max(link_free, stage_.pass(now, blueprint.crossbar_time) - blueprint.crossbar_time);
      link_free = until + blueprint.cycle;
    }
    if (until == now) {
      leaving_.push_back(transfer);
    } else {
      waiting_.push_back({transfer, until});
    }
  }

 private:
  struct Waiting {
    Transfer transfer;
    Time until;
  };

  std::vector<Transfer> leaving_;
  std::vector<Waiting> waiting_;
  std::vector<Time> link_free_;  // By port. Empty if no flit can have to wait.
  Stage stage_;
};

}  // namespace tactus::noc
