// The four stages inside a switch.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "examples/switch/stage.hpp"

namespace tactus::examples {

/// Both switches send a flit to the port that has its destination's number.
class Router final : public Stage<Head> {
 public:
  explicit Router(const SwitchSettings& settings) : Stage{"routing", stage_window, settings} {}

 private:
  bool admit(Head& head) override {
    head.output = head.flit.destination;
    return true;
  }
};

/// Gives a flit a VC of its output, in turn, which it holds until it is `gone`.
class VcAllocator final : public Stage<Head> {
 public:
  Input<Head> gone{this, "gone"};

  explicit VcAllocator(const SwitchSettings& settings)
      : Stage{"VC allocation", stage_window, settings},
        outputs_(switch_ports, {std::vector<bool>(settings.vcs)}) {}

 private:
  struct OutputVcs {
    std::vector<bool> is_held;
    std::size_t next = 0;
  };

  void take_signals() override {
    for (const Head& head : gone) outputs_[head.output].is_held[head.output_vc] = false;
  }

  bool admit(Head& head) override {
    auto& [is_held, next] = outputs_[head.output];
    if (std::ranges::count(is_held, false) == 0) return false;
    while (is_held[next]) next = (next + 1) % is_held.size();
    head.output_vc = next;
    is_held[next] = true;
    next = (next + 1) % is_held.size();
    return true;
  }

  std::vector<OutputVcs> outputs_;
};

/// An input sends, and an output takes, one flit at a time.
inline bool shares_a_port(const Head& head, const std::vector<Head>& others) {
  return std::ranges::any_of(others, [&head](const Head& other) {
    return other.input == head.input || other.output == head.output;
  });
}

/// Matches inputs with outputs, for the flits whose VC downstream is on.
class SwitchAllocator final : public Stage<Head> {
 public:
  InputArray<Status> status{this, "status", switch_ports};

  explicit SwitchAllocator(const SwitchSettings& settings)
      : Stage{"switch allocation", stage_window, settings},
        is_on_(switch_ports, std::vector<bool>(settings.vcs, true)) {}

 private:
  void take_signals() override {
    for (std::size_t port = 0; port < switch_ports; ++port) {
      for (const Status& news : status[port]) is_on_[port][news.vc] = news.is_on;
    }
  }

  bool admit(Head& head) override {
    return is_on_[head.output][head.output_vc] && !shares_a_port(head, round());
  }

  std::vector<std::vector<bool>> is_on_;
};

class Crossbar final : public Stage<Head> {
 public:
  explicit Crossbar(const SwitchSettings& settings)
      : Stage{"switch traversal", stage_window, settings} {}

 private:
  bool admit(Head& head) override { return !shares_a_port(head, round()); }
};

}  // namespace tactus::examples
