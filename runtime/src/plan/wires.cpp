// Ports are the nodes of a graph whose edges are couplings, and each observer is one more node.
// Following every path would be quadratic in a deep hierarchy, so dead ends are cut off first, and
// chains of ports that lead only one way are skipped. Each node visited after that is a fork.
#include "plan/wires.hpp"

#include <algorithm>
#include <tactus/error.hpp>
#include <utility>

#include "model/access.hpp"
#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

struct Hop {
  std::uint32_t node = none;  // `none` leads nowhere.
  Duration delay;
};

class PortGraph {
 public:
  PortGraph(const Hierarchy& hierarchy, std::span<const OutputPort* const> observed)
      : ports_{hierarchy.ports},
        hops_{ports_.size(),
              [&](auto add) {
                for (const auto& [from, to, delay] : hierarchy.couplings) add(from, Hop{to, delay});
                auto node = static_cast<std::uint32_t>(ports_.size());
                for (const OutputPort* port : observed) {
                  add(hierarchy.index_of(*port), Hop{node++, {}});
                }
              }},
        marks_(ports_.size()) {}

  void trace(std::uint32_t output, std::vector<Wire>& wires) {
    if (!is_end(output) && hops_.of(output).empty()) return;
    shorten_from(output);
    const ModelId from = ports_[output].leaf;
    trail_.push_back({output, {}});
    while (!trail_.empty()) {
      const auto [node, delay] = trail_.back();
      trail_.pop_back();
      if (node >= ports_.size()) {
        wires.push_back(
            {output, node - static_cast<std::uint32_t>(ports_.size()), from, no_model, delay});
      } else if (is_end(node)) {
        wires.push_back({output, node, from, ports_[node].leaf, delay});
      } else {
        for (const Hop& hop : hops_.of(node)) {
          if (hop.node == none) break;
          trail_.push_back({hop.node, delay + hop.delay});
        }
      }
    }
  }

 private:
  enum class Mark : std::uint8_t { fresh, open, done };

  [[nodiscard]] bool is_end(std::uint32_t node) const {
    return node >= ports_.size() || (ports_[node].is_input && ports_[node].leaf != none);
  }

  /// Depth first, shortening each port's hops after those of the ports that they lead to.
  void shorten_from(std::uint32_t root) {
    stack_.push_back(root);
    while (!stack_.empty()) {
      const std::uint32_t node = stack_.back();
      if (marks_[node] == Mark::fresh) {
        open(node);
        continue;
      }
      if (marks_[node] == Mark::open) shorten(node);
      stack_.pop_back();
    }
  }

  void open(std::uint32_t node) {
    marks_[node] = Mark::open;
    for (const Hop& hop : hops_.of(node)) {
      if (is_end(hop.node)) continue;
      if (marks_[hop.node] == Mark::open) {
        throw SetupError{"couplings lead from " + ports_[hop.node].port->path() +
                         " back to itself without passing an atomic model"};
      }
      if (marks_[hop.node] == Mark::fresh) stack_.push_back(hop.node);
    }
  }

  /// Leaves the hops that lead somewhere at the front.
  void shorten(std::uint32_t node) {
    const std::span hops = hops_.of(node);
    std::size_t kept = 0;
    for (Hop& slot : hops) {
      Hop hop = std::exchange(slot, {});
      if (!is_end(hop.node)) {
        const Hop onward = shortcut_from(hop.node);
        hop = {onward.node, hop.delay + onward.delay};
      }
      if (hop.node != none) hops[kept++] = hop;
    }
    marks_[node] = Mark::done;
  }

  /// To the first fork or end at or after a port that has been shortened.
  [[nodiscard]] Hop shortcut_from(std::uint32_t node) const {
    const std::span hops = hops_.of(node);
    if (hops.empty()) return {};
    return hops.size() == 1 || hops[1].node == none ? hops.front() : Hop{node, {}};
  }

  std::span<const Hierarchy::PortRef> ports_;
  Adjacency<Hop> hops_;
  std::vector<Mark> marks_;
  std::vector<std::uint32_t> stack_;
  std::vector<Hop> trail_;
};

}  // namespace

std::vector<Wire> flatten(const Hierarchy& hierarchy, const ExternalPorts& external_ports,
                          ExternalWires& external_wires) {
  PortGraph graph{hierarchy, external_ports.observed};
  for (const InputPort* port : external_ports.scripted) external_wires.try_emplace(port);
  for (const InputPort* port : external_ports.inlets) external_wires.try_emplace(port);
  for (auto& [port, outside] : external_wires) {
    graph.trace(hierarchy.index_of(*port), outside);
    if (std::ranges::count(outside, none, &Wire::to) > 0)
      throw SetupError{port->path() + " leads to an observer without passing an atomic model"};
  }

  std::vector<Wire> wires;
  // Most models have about a wire for each coupling.
  wires.reserve(hierarchy.couplings.size() + external_ports.observed.size());
  for (std::uint32_t port = 0; port < hierarchy.ports.size(); ++port) {
    const Hierarchy::PortRef& ref = hierarchy.ports[port];
    if (ref.leaf != none && !ref.is_input) graph.trace(port, wires);
  }
  return wires;
}

std::vector<bool> find_urgent_ports(const Hierarchy& hierarchy) {
  std::vector<bool> is_urgent(hierarchy.ports.size());
  std::vector<std::uint32_t> reached;
  for (const Coupled* coupled : hierarchy.branches) {
    for (const Port* port : Access::urgent(*coupled)) reached.push_back(hierarchy.index_of(*port));
  }
  const Adjacency<std::uint32_t> onward{hierarchy.ports.size(), [&](auto add) {
                                          for (const auto& [from, to, delay] : hierarchy.couplings)
                                            add(from, to);
                                        }};
  while (!reached.empty()) {
    const std::uint32_t port = reached.back();
    reached.pop_back();
    if (!is_urgent[port])
      reached.insert(reached.end(), onward.of(port).begin(), onward.of(port).end());
    is_urgent[port] = true;
  }
  for (std::size_t port = 0; port < is_urgent.size(); ++port) {
    const Hierarchy::PortRef& ref = hierarchy.ports[port];
    if (ref.leaf == none || !ref.is_input) continue;
    const State* const reaction = Access::input_terms(*hierarchy.leaves[ref.leaf].model).reaction;
    if (reaction != nullptr && !reaction->terms.deadline().is_infinite()) is_urgent[port] = true;
  }
  return is_urgent;
}

}  // namespace tactus::detail
