// Longest first, each to the worker that has least so far.
#include "plan/load.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tactus/options.hpp>

namespace tactus::detail {
namespace {

/// Workers are added until they would be no busier than this.
constexpr double comfortable_load = 0.7;
/// Coupled models are parted only to take this much of a core off the busiest worker.
constexpr double least_gain = 0.05;

/// Adds them to `totals`, which are by worker.
template <class Weight>
void spread(std::vector<std::uint32_t> leaves, Weight weight, std::vector<double>& totals,
            std::vector<std::uint32_t>& worker_of) {
  std::ranges::stable_sort(leaves, std::greater{}, weight);
  for (const std::uint32_t leaf : leaves) {
    const auto least = std::ranges::min_element(totals);
    *least += weight(leaf);
    worker_of[leaf] = static_cast<std::uint32_t>(least - totals.begin());
  }
}

}  // namespace

unsigned workers_for(std::span<const Load> loads, bool counts_optional) {
  double total = 0;
  for (const Load& load : loads) total += load.mandatory + (counts_optional ? load.optional : 0);
  if (!counts_optional && total <= 1) return 1;
  auto workers = static_cast<unsigned>(
      std::clamp<double>(std::ceil(total / comfortable_load), 1, max_workers));

  // Large tasks may not pack that well.
  std::vector<std::uint32_t> large;
  for (std::uint32_t leaf = 0; leaf < loads.size(); ++leaf) {
    if (loads[leaf].mandatory > 1 - comfortable_load) large.push_back(leaf);
  }
  std::vector<std::uint32_t> worker_of(loads.size());
  for (; workers < std::min<std::size_t>(large.size(), max_workers); ++workers) {
    std::vector<double> totals(workers);
    spread(
        large, [&](std::uint32_t leaf) { return std::min(loads[leaf].mandatory, 1.0); }, totals,
        worker_of);
    if (std::ranges::max(totals) <= 1) break;
  }
  return workers;
}

Placement place_by_load(const Hierarchy& hierarchy, std::span<const Wire> wires,
                        std::span<const Load> loads, unsigned workers) {
  std::vector<bool> is_left_out(loads.size());
  std::vector<std::uint32_t> mandatory;
  std::vector<std::uint32_t> optional;
  std::vector<double> totals(workers);
  for (std::uint32_t leaf = 0; leaf < loads.size(); ++leaf) {
    if (const auto& chosen = hierarchy.leaves[leaf].worker) {
      totals[*chosen % workers] += loads[leaf].mandatory;
    } else if (loads[leaf].is_purely_optional) {
      is_left_out[leaf] = true;
      optional.push_back(leaf);
    } else if (loads[leaf].mandatory > 0) {
      mandatory.push_back(leaf);
    }
  }
  Placement placement = place(hierarchy, wires, workers, is_left_out);
  Placement even = placement;
  std::vector<double> even_totals = totals;
  spread(
      mandatory, [&](std::uint32_t leaf) { return loads[leaf].mandatory; }, even_totals,
      even.worker_of);
  for (const std::uint32_t leaf : mandatory)
    totals[placement.worker_of[leaf]] += loads[leaf].mandatory;
  if (std::ranges::max(even_totals) + least_gain < std::ranges::max(totals)) {
    placement = even;
    totals = even_totals;
  }

  for (std::uint32_t leaf = 0; leaf < loads.size(); ++leaf) {
    if (!is_left_out[leaf]) totals[placement.worker_of[leaf]] += loads[leaf].optional;
  }
  // Those whose cost is not known yet are dealt out in turn.
  constexpr double unknown = 1e-3;
  spread(
      optional, [&](std::uint32_t leaf) { return std::max(loads[leaf].optional, unknown); }, totals,
      placement.worker_of);
  return placement;
}

}  // namespace tactus::detail
