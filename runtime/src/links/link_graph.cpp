// Builds the links, and finds the distances by Floyd and Warshall's algorithm.
#include "links/link_graph.hpp"

#include <algorithm>

namespace tactus::detail {

LinkGraph::LinkGraph(const Plan& plan, bool in_lockstep)
    : numbering_{plan.numbering},
      parties_{numbering_.parties()},
      links_to_(parties_),
      links_from_(parties_),
      distances_(std::size_t{parties_} * parties_, infinity) {
  for (const std::uint32_t worker : plan.input_workers) input_bounds_.try_emplace(worker);

  for (const LinkPlan& link : plan.links) {
    if (in_lockstep && !numbering_.are_observers(link.to)) continue;
    std::vector<Link*>& siblings = links_to_[link.to];
    siblings.push_back(&links_.emplace_back(link, siblings.empty() ? nullptr : siblings.back()));
    links_from_[link.from].push_back(siblings.back());
    distances_[cell(link.from, link.to)] = std::min(distance(link.from, link.to), link.lookahead);
  }

  for (std::uint32_t via = 0; via < parties_; ++via) {
    distances_[cell(via, via)] = {};
    for (std::uint32_t from = 0; from < parties_; ++from) {
      const Duration first_leg = distance(from, via);
      if (first_leg.is_infinite()) continue;
      for (std::uint32_t to = 0; to < parties_; ++to) {
        distances_[cell(from, to)] = std::min(distance(from, to), first_leg + distance(via, to));
      }
    }
  }
}

}  // namespace tactus::detail
