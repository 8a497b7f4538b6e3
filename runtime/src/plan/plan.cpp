// From a placement to seats and links.
#include "plan/plan.hpp"

#include <algorithm>
#include <map>
#include <tactus/error.hpp>
#include <utility>

#include "cluster/partition.hpp"
#include "model/access.hpp"
#include "plan/adjacency.hpp"
#include "plan/placement.hpp"

namespace tactus::detail {
namespace {

/// Those that leave this rank's workers.
std::vector<LinkPlan> find_links(const Plan& plan) {
  std::vector<LinkPlan> links;
  const std::size_t parties = plan.seating.parties();
  std::vector<std::uint32_t> link_between(std::size_t{plan.workers} * 2 * parties, none);
  for (const Wire& wire : plan.wires) {
    const std::uint32_t from = plan.seats[wire.from].worker;
    const std::uint32_t to = plan.seat_of(wire.to).worker;
    if (from == to || !plan.seating.is_here(from)) continue;
    const std::uint32_t exit = plan.exit_of(wire);
    std::uint32_t& link = link_between[(2 * parties * from) + exit];
    if (link == none) {
      link = static_cast<std::uint32_t>(links.size());
      links.push_back({from, to, infinity, exit != to});
    }
    links[link].lookahead = std::min(links[link].lookahead, wire.delay);
  }
  return links;
}

/// For each link, the leaves of this rank at which its wires end.
std::vector<std::vector<std::uint32_t>> find_entries(const Plan& plan) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> link_of;
  for (const auto& [from, to, lookahead, is_urgent] : plan.links)
    link_of.try_emplace({from, plan.seating.exit(to, is_urgent)}, link_of.size());
  std::vector<std::vector<std::uint32_t>> entries(plan.links.size());
  for (const Wire& wire : plan.wires) {
    const std::uint32_t from = plan.seats[wire.from].worker;
    const std::uint32_t to = plan.seat_of(wire.to).worker;
    if (from != to && to < plan.workers)
      entries[link_of.at({from, plan.exit_of(wire)})].push_back(wire.to);
  }
  return entries;
}

/// Moves the leaves that each link can reach out of their groups and into new ones, so that two
/// leaves end in the same group if and only if the same links reach them.
void split_by_reach(const Plan& plan, std::vector<std::vector<std::uint32_t>>& groups,
                    std::vector<std::uint32_t>& group_of) {
  const Adjacency<std::uint32_t> successors{
      group_of.size(), [&plan](auto add) {
        for (const Wire& wire : plan.wires) {
          if (wire.to != none && plan.seats[wire.from].worker == plan.seats[wire.to].worker)
            add(wire.from, wire.to);
        }
      }};

  std::vector<std::vector<std::uint32_t>> entries = find_entries(plan);
  for (std::uint32_t link = 0; link < entries.size(); ++link) {
    const std::size_t first_new = groups.size();
    std::map<std::uint32_t, std::uint32_t> offshoots;
    for (auto& frontier = entries[link]; !frontier.empty();) {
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
  if (options.mode == Mode::logical && options.workers <= 1 && options.cluster == nullptr) return 1;
  throw SetupError{top.path() +
                   " has a select order, and classic DEVS needs logical mode and one worker"};
}

/// The worker of an inlet's first receiver sends to the others, and so needs wires to them.
void open_doors(Plan& plan, const Terminals& terminals) {
  for (const InputPort* port : terminals.inlets) {
    const std::vector<Wire>& lead = plan.leads.at(port);
    plan.doors.insert(lead.empty() ? 0 : plan.seats[lead.front().to].worker);
    for (const Wire& wire : lead)
      plan.wires.push_back({wire.output, wire.input, lead.front().to, wire.to, wire.delay});
  }
  for (const std::uint32_t port : plan.hierarchy.activities)
    plan.doors.insert(plan.seats[plan.hierarchy.ports[port].leaf].worker);
}

}  // namespace

Plan::Plan(Coupled& top, const Terminals& terminals, const Options& options, unsigned cores)
    : hierarchy{top, options.seed},
      wires{flatten(hierarchy, terminals, leads)},
      standings{find_standings(hierarchy)} {
  const unsigned wanted = standings.empty() ? options.workers : workers_for_select(top, options);
  Exchange* const exchange = Access::exchange(options.cluster);
  Placement placement;
  if (exchange != nullptr) {
    placement.worker_of = partition(*this, terminals, options, cores, *exchange);
  } else {
    placement =
        wanted == 0 ? place_on_up_to(hierarchy, wires, cores) : place(hierarchy, wires, wanted);
    seating.workers = placement.workers;
  }
  workers = seating.workers;
  crews.resize(workers + 1);
  seats.reserve(placement.worker_of.size());
  for (const std::uint32_t worker : placement.worker_of) {
    const bool is_here = seating.is_here(worker);
    seats.push_back({worker, is_here ? static_cast<std::uint32_t>(crews[worker].size()) : none});
    if (is_here) crews[worker].push_back(static_cast<std::uint32_t>(seats.size() - 1));
  }
  crews.back().push_back(none);

  const std::size_t own_wires = wires.size();
  if (options.mode == Mode::realtime) open_doors(*this, terminals);
  std::erase_if(doors, [this](std::uint32_t worker) { return !seating.is_here(worker); });
  links = find_links(*this);
  if (exchange != nullptr) links = share_links(links, seating, *exchange);
  if (options.mode == Mode::logical) return;

  reaches.resize(workers + 1);
  for (std::uint32_t link = 0; link < links.size(); ++link) {
    if (links[link].to == workers) reaches.back().push_back(link);
  }
  reach_of = placement.worker_of;
  split_by_reach(*this, reaches, reach_of);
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
