// A node's network interfaces as an atomic model of their own, for the scalar kernel.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <tactus/atomic.hpp>
#include <vector>

#include "link/output_vcs.hpp"
#include "measure/congestion.hpp"
#include "terminal/network_interface.hpp"

namespace tactus::noc {

/// A terminal's ports to one subnet, which its stand-in on another rank has too.
struct TerminalPorts {
  TerminalPorts(Component* owner, unsigned subnet);

  Input<Flit> flits_in;
  Input<Credit> credits_in;
  Output<Flit> flits_out;
  Output<Credit> credits_out;
};

/// What the names of a subnet's routers and ports start with.
[[nodiscard]] std::string subnet_prefix(unsigned subnet);

/// It has a source for each class of traffic, and a link to each subnet.
class Terminal final : public Atomic {
 public:
  /// The contexts are by class.
  Terminal(Arena& arena, std::span<const TerminalContext> contexts, std::uint32_t node,
           const CycleStates& states);

  const InjectorPorts& add_injector_ports();

  [[nodiscard]] const TerminalPorts& ports(unsigned subnet) { return link(subnet).ports; }
  [[nodiscard]] const OutputVcs& outputs(unsigned subnet) { return link(subnet).outputs; }
  [[nodiscard]] const NetworkInterface& interface(unsigned traffic_class) {
    return source(traffic_class).interface;
  }
  [[nodiscard]] TerminalContext& context(unsigned traffic_class) {
    return source(traffic_class).context;
  }

 private:
  struct Counts {
    unsigned subnets;
    unsigned classes;
  };

  struct Link {
    Link(Component* owner, Arena& arena, const Parameters& parameters, std::uint32_t node,
         unsigned subnet);

    TerminalPorts ports;
    OutputVcs outputs;
    std::optional<Flit> departure;
    std::vector<Credit> credits_due;
    unsigned last_class = 0;
  };

  struct Source {
    Source(TerminalContext given, std::uint32_t node);

    [[nodiscard]] bool is_busy() const { return flits_left > 0 || interface.has_packet(); }

    /// Of the packet that it is busy with.
    unsigned subnet = 0;
    unsigned flits_left = 0;
    std::array<std::uint8_t, max_subnets> last_vc{};
    TerminalContext context;
    NetworkInterface interface;
  };

  // Most networks have one of each, which are kept in place.
  Link& link(unsigned subnet) { return subnet == 0 ? first_link_ : *more_links_[subnet - 1]; }
  Source& source(unsigned number) {
    return number == 0 ? first_source_ : *more_sources_[number - 1];
  }

  Next start() override;
  void output() const override;
  Next internal() override { return cycle(); }
  Next external(Duration /*elapsed*/) override { return cycle(); }
  Next confluent() override { return cycle(); }
  void checkpoint(Archive& archive) override;

  Next cycle();
  Next run_cycle(Counts counts);
  Next rest(Counts counts, std::int64_t cycle, bool is_repeat);
  Next wake_in(std::int64_t next, std::int64_t cycle);
  void hear_injector(std::int64_t cycle);
  void receive(unsigned subnet, std::int64_t cycle);
  void choose_packet(Source& from, std::int64_t cycle);
  [[nodiscard]] std::int64_t priority_of(const Source& from, std::int64_t cycle) const;
  void inject(unsigned classes, unsigned subnet, std::int64_t cycle);
  void send(Source& from, unsigned subnet, unsigned vc, std::int64_t cycle);

  const Parameters* parameters_;
  const CycleStates* states_;
  Counts counts_;
  Position position_;
  Lane first_lane_;  // Of the router's port.
  Time last_cycle_ = infinity;
  std::int64_t wakes_in_ = -1;  // The cycle that its timer is set for.
  Link first_link_;
  Source first_source_;
  std::unique_ptr<InjectorPorts> injector_;
  std::vector<std::unique_ptr<Link>> more_links_;
  std::vector<std::unique_ptr<Source>> more_sources_;
  std::unique_ptr<BatchProgress> batch_;
};

}  // namespace tactus::noc
