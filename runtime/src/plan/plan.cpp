// From a placement to locations and links.
#include "plan/plan.hpp"

#include <algorithm>
#include <map>
#include <tactus/error.hpp>
#include <utility>

#include "model/access.hpp"
#include "plan/adjacency.hpp"
#include "plan/mistakes.hpp"
#include "plan/placement.hpp"

namespace tactus::detail {
namespace {

/// Those that leave this rank's workers.
std::vector<LinkPlan> find_links(const Plan& plan, Duration rank_latency) {
  const unsigned per_rank = plan.workers / plan.predicted_ranks;
  std::vector<LinkPlan> links;
  const std::size_t parties = plan.numbering.parties();
  std::vector<std::uint32_t> link_between(std::size_t{plan.workers} * 2 * parties, none);
  for (const Wire& wire : plan.wires) {
    const std::uint32_t from = plan.locations[wire.from].worker;
    const std::uint32_t to = plan.end_of(wire).worker;
    if (from == to || !plan.numbering.is_here(from)) continue;
    const std::uint32_t exit = plan.exit_of(wire);
    std::uint32_t& link = link_between[(2 * parties * from) + exit];
    if (link == none) {
      link = static_cast<std::uint32_t>(links.size());
      const bool is_slow = to < plan.workers && from / per_rank != to / per_rank;
      links.push_back({from, to, infinity, exit != to, is_slow ? rank_latency : Duration{}});
    }
    links[link].lookahead = std::min(links[link].lookahead, wire.delay);
  }
  return links;
}

/// For each link, the leaves of this rank at which its wires end.
std::vector<std::vector<std::uint32_t>> find_entries(const Plan& plan) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> link_of;
  for (const LinkPlan& link : plan.links)
    link_of.try_emplace({link.from, plan.numbering.exit(link.to, link.is_urgent)}, link_of.size());
  std::vector<std::vector<std::uint32_t>> entries(plan.links.size());
  for (const Wire& wire : plan.wires) {
    const std::uint32_t from = plan.locations[wire.from].worker;
    const std::uint32_t to = plan.end_of(wire).worker;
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
          if (wire.to != none && plan.locations[wire.from].worker == plan.locations[wire.to].worker)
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

/// As a cluster would, with the workers of one rank after those of another.
Placement place_on_predicted_ranks(const Plan& plan, unsigned workers) {
  const WorkerNumbering cluster{0, plan.predicted_ranks, workers / plan.predicted_ranks};
  Placement placement{workers, place_across(plan.hierarchy, plan.wires, cluster)};
  for (std::uint32_t& party : placement.worker_of) party -= cluster.rank_of(party);
  return placement;
}

Placement choose_placement(const Plan& plan, const Options& options, unsigned wanted,
                           unsigned cores, const LoadFinder& find_loads) {
  if (plan.predicted_ranks > 1) return place_on_predicted_ranks(plan, wanted);
  const Hierarchy& hierarchy = plan.hierarchy;
  const bool is_predicted = options.mode == Mode::predict;
  // A prediction gains no speed from more workers.
  const auto by_size = [&] {
    if (wanted == 0 && !is_predicted) return place_on_up_to(hierarchy, plan.wires, cores);
    return place(hierarchy, plan.wires, wanted == 0 ? workers_named(hierarchy, cores) : wanted);
  };
  const bool are_all_placed = std::ranges::all_of(
      hierarchy.leaves, [](const auto& leaf) { return leaf.worker.has_value(); });
  if (!find_loads || are_all_placed || (wanted == 0 ? cores : wanted) == 1) return by_size();

  const std::vector<Load> loads = find_loads(plan);
  if (std::ranges::all_of(loads, [](const Load& load) {
        return load.mandatory == 0 && load.optional == 0 && !load.is_purely_optional;
      }))
    return by_size();
  if (wanted == 0) {
    const auto movable = static_cast<unsigned>(std::min<std::size_t>(loads.size(), cores));
    wanted = std::max(by_size().workers, std::min(workers_for(loads, !is_predicted), movable));
  }
  return place_by_load(hierarchy, plan.wires, loads, wanted);
}

/// The worker of an inlet's first receiver on this rank sends to the others, and so needs wires to
/// them.
void add_input_workers(Plan& plan, const ExternalPorts& external_ports) {
  for (const InputPort* port : external_ports.inlets) {
    std::vector<Wire> outside = plan.external_wires.at(port);
    std::erase_if(outside, [&plan](const Wire& wire) {
      return !plan.numbering.is_here(plan.end_of(wire).worker);
    });
    plan.input_workers.insert(outside.empty() ? 0 : plan.locations[outside.front().to].worker);
    for (const Wire& wire : outside)
      plan.wires.push_back({wire.output, wire.input, outside.front().to, wire.to, wire.delay});
  }
  for (const std::uint32_t port : plan.hierarchy.activities)
    plan.input_workers.insert(plan.locations[plan.hierarchy.ports[port].leaf].worker);
}

/// Those that lie on this rank, if there is a clock to time them by.
void keep_chains_to_follow(Plan& plan, Mode mode) {
  const auto is_here = [&plan](std::uint32_t leaf) {
    return plan.numbering.is_here(plan.locations[leaf].worker);
  };
  std::erase_if(plan.chains, [&](const ChainPlan& chain) {
    if (mode == Mode::logical) return true;
    if (std::ranges::all_of(chain.leaves, is_here)) return false;
    if (is_here(*chain.leaves.begin()))
      plan.warnings.push_back("the chain " + chain.name +
                              " is not followed, since its models are on several ranks");
    return true;
  });
}

}  // namespace

Plan::Plan(Coupled& top, const ExternalPorts& external_ports, const Options& options,
           unsigned cores, Partitioner* partitioner, const LoadFinder& find_loads,
           const Placement* kept)
    : hierarchy{top, options.seed},
      wires{flatten(hierarchy, external_ports, external_wires)},
      select_priorities{find_select_priorities(hierarchy)},
      chains{plan_chains(hierarchy, wires)},
      predicted_ranks{options.predicted_ranks},
      observer_ranks{external_ports.observer_ranks.begin(), external_ports.observer_ranks.end()} {
  warnings = find_mistakes(*this);
  for (const std::uint32_t leaf : hierarchy.with_statistics) {
    for (Statistic* statistic : *Access::identity(*hierarchy.leaves[leaf].model).statistics)
      Access::warm_up(*statistic) = options.warm_up;
  }
  for (const InputPort* port : external_ports.inlets) {
    for (const Wire& wire : external_wires.at(port)) inlet_leaves.push_back(wire.to);
  }
  const unsigned wanted =
      select_priorities.empty() ? options.workers : workers_for_select(top, options);
  Placement placement;
  if (partitioner != nullptr) {
    placement.worker_of = partitioner->partition(*this, external_ports, options, cores);
  } else {
    placement =
        kept != nullptr ? *kept : choose_placement(*this, options, wanted, cores, find_loads);
    numbering.workers = placement.workers;
  }
  workers = numbering.workers;
  leaves_on.resize(workers + 1);
  if (workers == 1) leaves_on.front().reserve(placement.worker_of.size());
  locations.reserve(placement.worker_of.size());
  for (const std::uint32_t worker : placement.worker_of) {
    const bool is_here = numbering.is_here(worker);
    locations.push_back(
        {worker, is_here ? static_cast<std::uint32_t>(leaves_on[worker].size()) : none});
    if (is_here) leaves_on[worker].emplace_back(static_cast<std::uint32_t>(locations.size() - 1));
  }
  leaves_on.back().push_back(no_model);

  const std::size_t own_wires = wires.size();
  if (options.mode == Mode::realtime) add_input_workers(*this, external_ports);
  std::erase_if(input_workers, [this](std::uint32_t worker) { return !numbering.is_here(worker); });
  links = find_links(*this, options.rank_latency);
  if (partitioner != nullptr) links = partitioner->share_links(*this);
  keep_chains_to_follow(*this, options.mode);
  if (options.mode == Mode::logical) return;

  reaches.resize(workers + 1);
  for (std::uint32_t link = 0; link < links.size(); ++link) {
    if (links[link].to == workers) reaches.back().push_back(link);
  }
  reach_of = placement.worker_of;
  split_by_reach(*this, reaches, reach_of);
  wires.resize(own_wires);
}

void Plan::share_bags(std::span<const std::uint32_t> kept_apart) {
  std::vector<std::uint32_t> worker_of(locations.size());
  std::ranges::transform(locations, worker_of.begin(), &Location::worker);
  shared_bags = form_shared_bags(hierarchy, wires, external_wires, worker_of, kept_apart);
}

Structure Plan::structure() const {
  Structure structure{workers, {}, {}};
  for (std::size_t leaf = 0; leaf < locations.size(); ++leaf) {
    structure.models.push_back({hierarchy.leaves[leaf].model, locations[leaf].worker});
    structure.input_terms.push_back(Access::input_terms(*hierarchy.leaves[leaf].model));
  }
  for (const auto& [output, input, from, to, delay] : wires) {
    if (to != none)
      structure.wires.push_back(
          {from, to, hierarchy.ports[output].port, hierarchy.ports[input].port, delay});
  }
  return structure;
}

}  // namespace tactus::detail
