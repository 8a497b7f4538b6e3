// Wires come in the order of their outputs, so equal sets of senders make equal lists.
#include "plan/shared_bags.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "plan/adjacency.hpp"

namespace tactus::detail {
namespace {

/// With fewer senders or fewer inputs than this, sharing a bag costs more than it saves.
constexpr std::uint8_t least_width = 6;

}  // namespace

std::vector<SharedBagPlan> form_shared_bags(const Hierarchy& hierarchy, std::vector<Wire>& wires,
                                            const ExternalWires& external_wires,
                                            std::span<const std::uint32_t> worker_of,
                                            std::span<const std::uint32_t> kept_apart) {
  // By port, up to the least that matters.
  std::vector<std::uint8_t> widths(hierarchy.ports.size());
  for (const Wire& wire : wires) {
    if (wire.to != none && widths[wire.input] < least_width) ++widths[wire.input];
  }
  for (const auto& [port, outside] : external_wires) {
    for (const Wire& wire : outside) widths[wire.input] = 0;
  }
  for (const std::uint32_t port : kept_apart) widths[port] = 0;
  if (std::ranges::count(widths, least_width) < least_width) return {};

  using Sender = std::pair<std::uint32_t, Duration>;
  const auto is_wide = [&widths](const Wire& wire) {
    return wire.to != none && widths[wire.input] == least_width;
  };
  const Adjacency<Sender> senders{widths.size(), [&](auto add) {
                                    for (const Wire& wire : wires) {
                                      if (is_wide(wire))
                                        add(wire.input, Sender{wire.output, wire.delay});
                                    }
                                  }};
  const auto comes_first = [&](std::uint32_t a, std::uint32_t b) {
    const std::pair workers{worker_of[hierarchy.ports[a].leaf], worker_of[hierarchy.ports[b].leaf]};
    if (workers.first != workers.second) return workers.first < workers.second;
    return std::ranges::lexicographical_compare(senders.of(a), senders.of(b));
  };
  std::map<std::uint32_t, SharedBagPlan, decltype(comes_first)> alike{comes_first};
  for (std::uint32_t port = 0; port < widths.size(); ++port) {
    if (std::exchange(widths[port], 0) == least_width) alike[port].push_back(port);
  }

  std::vector<SharedBagPlan> shared_bags;
  for (auto& [first, ports] : alike) {
    if (ports.size() < least_width) continue;
    for (const std::uint32_t port : std::span{ports}.subspan(1)) widths[port] = least_width;
    shared_bags.push_back(std::move(ports));
  }
  std::erase_if(wires, is_wide);
  return shared_bags;
}

}  // namespace tactus::detail
