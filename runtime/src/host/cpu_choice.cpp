// CPUs of equal worth form a tier. Tiers are taken whole, and the last is searched from the top of
// the machine down, for the smallest part that holds the remaining workers.
#include "host/cpu_choice.hpp"

#include <algorithm>
#include <utility>

namespace tactus::detail {
namespace {

using Sites = std::vector<const CpuSite*>;

std::pair<unsigned, unsigned> tier_of(const CpuSite* site) { return {site->sibling, site->kind}; }

Sites by_tier(std::span<const CpuSite> sites) {
  Sites sorted;
  for (const CpuSite& site : sites) sorted.push_back(&site);
  std::ranges::stable_sort(sorted, {}, tier_of);
  return sorted;
}

std::vector<unsigned> numbers_of(const Sites& sites) {
  std::vector<unsigned> cpus(sites.size());
  std::ranges::transform(sites, cpus.begin(), &CpuSite::cpu);
  return cpus;
}

/// The one that shares most with the CPU `here`.
const CpuSite* nearest_in(const Sites& tier, std::span<const CpuSite> sites, unsigned here) {
  const auto caller = std::ranges::find(sites, here, &CpuSite::cpu);
  if (caller == sites.end()) return tier.front();
  const auto shared = [&caller](const CpuSite* site) {
    return std::ranges::mismatch(site->parts, caller->parts).in1 - site->parts.begin();
  };
  const auto most = shared(std::ranges::max(tier, {}, shared));
  Sites nearest = tier;
  std::erase_if(nearest, [&](const CpuSite* site) { return shared(site) < most; });
  // Callers on different slow cores spread over the fast ones.
  return nearest[static_cast<std::size_t>(caller - sites.begin()) % nearest.size()];
}

/// Grouped by the part that holds them at `depth`, in a ring that starts with the group of `home`.
std::vector<Sites> split_at(const Sites& sites, std::size_t depth, const CpuSite* home) {
  std::vector<Sites> groups;
  for (const CpuSite* site : sites) {
    if (groups.empty() || groups.back().front()->parts[depth] != site->parts[depth])
      groups.emplace_back();
    groups.back().push_back(site);
  }
  std::ranges::rotate(groups, std::ranges::find_if(groups, [home](const Sites& group) {
                        return std::ranges::count(group, home) > 0;
                      }));
  return groups;
}

void take_close_together(Sites tier, std::size_t count, const CpuSite* home, Sites& chosen) {
  for (std::size_t depth = 0; count < tier.size(); ++depth) {
    std::vector<Sites> groups = split_at(tier, depth, home);
    const auto holds_the_rest = [&count](const Sites& group) { return group.size() >= count; };
    while (std::ranges::none_of(groups, holds_the_rest)) {
      const auto largest = std::ranges::max_element(groups, {}, &Sites::size);
      chosen.insert(chosen.end(), largest->begin(), largest->end());
      count -= largest->size();
      groups.erase(largest);
    }
    tier = *std::ranges::find_if(groups, holds_the_rest);
  }
  chosen.insert(chosen.end(), tier.begin(), tier.end());
}

}  // namespace

std::vector<unsigned> best_cpus_first(std::span<const CpuSite> sites) {
  return numbers_of(by_tier(sites));
}

std::vector<unsigned> choose_cpus(std::span<const CpuSite> sites, unsigned count, unsigned here) {
  Sites chosen = by_tier(sites);
  if (count > 0 && count < chosen.size()) {
    const auto last = std::ranges::equal_range(chosen, tier_of(chosen[count - 1]), {}, tier_of);
    const Sites tier{last.begin(), last.end()};
    chosen.erase(last.begin(), chosen.end());
    take_close_together(tier, count - chosen.size(), nearest_in(tier, sites, here), chosen);
  }
  std::ranges::sort(chosen, {}, [](const CpuSite* site) { return std::pair{site->kind, site}; });
  return numbers_of(chosen);
}

}  // namespace tactus::detail
