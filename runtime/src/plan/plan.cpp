// From a placement to seats and links.
#include "plan/plan.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "plan/adjacency.hpp"
#include "plan/placement.hpp"

namespace tactus::detail {
namespace {

/// The links, and for each the leaves at which its wires end.
struct Crossings {
  std::vector<LinkPlan> links;
  std::vector<std::vector<std::uint32_t>> entries;
};

Crossings find_crossings(std::span<const Wire> wires, const Placement& placement) {
  Crossings crossings;
  const std::size_t parties = placement.workers + 1;
  std::vector<std::uint32_t> link_between(parties * parties, none);
  for (const Wire& wire : wires) {
    const std::uint32_t from = placement.worker_of[wire.from];
    const std::uint32_t to = wire.to == none ? placement.workers : placement.worker_of[wire.to];
    if (from == to) continue;
    std::uint32_t& link = link_between[(from * parties) + to];
    if (link == none) {
      link = static_cast<std::uint32_t>(crossings.links.size());
      crossings.links.push_back({from, to, infinity});
      crossings.entries.emplace_back();
    }
    crossings.links[link].lookahead = std::min(crossings.links[link].lookahead, wire.delay);
    if (wire.to != none) crossings.entries[link].push_back(wire.to);
  }
  return crossings;
}

/// Moves the leaves that each link can reach out of their groups and into new ones, so that two
/// leaves end in the same group if and only if the same links reach them.
void split_by_reach(std::span<const Wire> wires, const Placement& placement, Crossings& crossings,
                    std::vector<std::vector<std::uint32_t>>& groups,
                    std::vector<std::uint32_t>& group_of) {
  const Adjacency<std::uint32_t> successors{
      group_of.size(), [&](auto add) {
        for (const Wire& wire : wires) {
          if (wire.to != none && placement.worker_of[wire.from] == placement.worker_of[wire.to]) {
            add(wire.from, wire.to);
          }
        }
      }};

  for (std::uint32_t link = 0; link < crossings.links.size(); ++link) {
    const std::size_t first_new = groups.size();
    std::map<std::uint32_t, std::uint32_t> offshoots;
    for (auto& frontier = crossings.entries[link]; !frontier.empty();) {
      const std::uint32_t leaf = frontier.back();
      frontier.pop_back();
      if (group_of[leaf] >= first_new) continue;
      const auto [offshoot, is_new] = offshoots.try_emplace(group_of[leaf], groups.size());
      if (is_new) {
        groups.push_back(groups[group_of[leaf]]);
        groups.back().push_back(link);
      }
      group_of[leaf] = offshoot->second;
      const auto onward = successors.of(leaf);
      frontier.insert(frontier.end(), onward.begin(), onward.end());
    }
  }
}

}  // namespace

Plan::Plan(Coupled& top, std::span<const OutputPort* const> observed, const Options& options,
           unsigned cores)
    : hierarchy{top, options.seed}, wires{flatten(hierarchy, observed)} {
  const Placement placement = options.workers == 0 ? place_on_up_to(hierarchy, wires, cores)
                                                   : place(hierarchy, wires, options.workers);
  workers = placement.workers;
  Crossings crossings = find_crossings(wires, placement);
  links = crossings.links;

  crews.resize(workers + 1);
  for (const std::uint32_t worker : placement.worker_of) {
    crews[worker].push_back(static_cast<std::uint32_t>(seats.size()));
    seats.push_back({worker, static_cast<std::uint32_t>(crews[worker].size() - 1)});
  }
  crews.back().push_back(none);
  if (options.mode == Mode::logical) return;

  reaches.resize(workers + 1);
  for (std::uint32_t link = 0; link < links.size(); ++link) {
    if (links[link].to == workers) reaches.back().push_back(link);
  }
  reach_of = placement.worker_of;
  split_by_reach(wires, placement, crossings, reaches, reach_of);
}

}  // namespace tactus::detail
