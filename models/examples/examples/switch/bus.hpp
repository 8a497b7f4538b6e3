// Four links between two switches, each with a status line that runs the other way.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "examples/switch/stage.hpp"

namespace tactus::examples {

/// Carries one flit at a time.
class Link final : public Stage<Flit> {
 public:
  explicit Link(const SwitchSettings& settings) : Stage{"link traversal", link_window, settings} {}

 private:
  bool admit(Flit& /*flit*/) override { return round().empty(); }
};

/// A lost "on" would stop its VC for good, so a line is given back what it loses, on `in`.
/// It learns the present status from `news`.
class StatusLine final : public Stage<Status> {
 public:
  explicit StatusLine(const SwitchSettings& settings)
      : Stage{"status traversal", stage_window, settings}, latest_(settings.vcs, true) {}

  Input<Status> news{this, "news"};

 private:
  void take_signals() override {
    for (const Status& status : news) latest_[status.vc] = status.is_on;
  }

  /// What is sent again must not undo what has been said since.
  bool admit(Status& status) override {
    status.is_on = latest_[status.vc];
    return true;
  }

  std::vector<bool> latest_;
};

class Bus final : public Coupled {
 public:
  InputArray<Flit> in{this, "in", switch_ports};
  OutputArray<Flit> out{this, "out", switch_ports};
  InputArray<Status> from_downstream{this, "from_downstream", switch_ports};
  OutputArray<Status> to_upstream{this, "to_upstream", switch_ports};

  std::array<const Link*, switch_ports> links{};
  std::array<const StatusLine*, switch_ports> status_lines{};

  explicit Bus(const SwitchSettings& settings) {
    for (std::size_t port = 0; port < switch_ports; ++port) {
      auto& link = add<Link>("link" + std::to_string(port), settings);
      links.at(port) = &link;
      connect(in[port], link.in);
      connect(link.out, out[port]);

      auto& line = add<StatusLine>("status" + std::to_string(port), settings);
      status_lines.at(port) = &line;
      connect(from_downstream[port], line.news);
      connect(from_downstream[port], line.in);
      connect(line.lost, line.in);
      connect(line.out, to_upstream[port]);
    }
  }
};

}  // namespace tactus::examples
