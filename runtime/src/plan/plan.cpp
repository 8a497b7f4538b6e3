// From a placement to seats and links.
#include "plan/plan.hpp"

#include <algorithm>
#include <map>
#include <tactus/error.hpp>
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

unsigned workers_for_select(const Coupled& top, const Options& options) {
  if (options.mode == Mode::logical && options.workers <= 1) return 1;
  throw SetupError{top.path() +
                   " has a select order, and classic DEVS needs logical mode and one worker"};
}

}  // namespace

Plan::Plan(Coupled& top, const Terminals& terminals, const Options& options, unsigned cores)
    : hierarchy{top, options.seed},
      wires{flatten(hierarchy, terminals, leads)},
      standings{find_standings(hierarchy)} {
  const unsigned wanted = standings.empty() ? options.workers : workers_for_select(top, options);
  const Placement placement =
      wanted == 0 ? place_on_up_to(hierarchy, wires, cores) : place(hierarchy, wires, wanted);
  workers = placement.workers;

  // The worker of an inlet's first receiver sends to the others, and so needs links to them.
  const std::size_t own_wires = wires.size();
  if (options.mode == Mode::realtime) {
    for (const InputPort* port : terminals.inlets) {
      const std::vector<Wire>& lead = leads.at(port);
      doors.insert(lead.empty() ? 0 : placement.worker_of[lead.front().to]);
      for (const Wire& wire : lead)
        wires.push_back({wire.output, wire.input, lead.front().to, wire.to, wire.delay});
    }
    for (const std::uint32_t port : hierarchy.activities)
      doors.insert(placement.worker_of[hierarchy.ports[port].leaf]);
  }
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
  wires.resize(own_wires);
}

void Plan::share_bags() {
  std::vector<std::uint32_t> worker_of(seats.size());
  std::ranges::transform(seats, worker_of.begin(), &Seat::worker);
  buses = form_buses(hierarchy, wires, leads, worker_of);
}

Structure Plan::structure() const {
  Structure structure{workers, {}, {}};
  for (std::size_t leaf = 0; leaf < seats.size(); ++leaf)
    structure.models.push_back({hierarchy.leaves[leaf].model, seats[leaf].worker});
  for (const auto& [output, input, from, to, delay] : wires) {
    if (to != none)
      structure.wires.push_back(
          {from, to, hierarchy.ports[output].port, hierarchy.ports[input].port, delay});
  }
  return structure;
}

}  // namespace tactus::detail
