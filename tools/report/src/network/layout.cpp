// The built-in topologies are drawn as textbooks do. Any other graph is laid out so that distances
// on the page follow hops, as in Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient
// Descent".
#include "network/layout.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <tactus/random.hpp>

namespace tactus::report {
namespace {

using Spot = std::complex<double>;

/// From the nearest of `sources`, or -1.
std::vector<int> hops_from(const noc::Graph& graph, std::vector<std::uint32_t> sources) {
  std::vector<int> hops(graph.routers(), -1);
  for (const std::uint32_t source : sources) hops[source] = 0;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    for (unsigned port = 0; port < graph.ports(sources[i]); ++port) {
      const noc::Graph::End& end = graph.output(sources[i], port);
      if (!end.is_router() || hops[end.number] >= 0) continue;
      hops[end.number] = hops[sources[i]] + 1;
      sources.push_back(end.number);
    }
  }
  return hops;
}

/// In rows by their distance from the sources.
std::vector<Spot> in_levels(const noc::Graph& graph) {
  std::vector<std::uint32_t> entries;
  entries.reserve(graph.nodes());
  for (std::uint32_t node = 0; node < graph.nodes(); ++node)
    entries.push_back(graph.entry_of(node).router);
  const std::vector<int> levels = hops_from(graph, std::move(entries));
  std::vector<Spot> spots;
  for (auto first = levels.begin(); first != levels.end();) {
    const auto size =
        std::find_if(first, levels.end(), [first](int level) { return level != *first; }) - first;
    for (std::ptrdiff_t place = 0; place < size; ++place)
      spots.emplace_back((static_cast<double>(place) + 0.5) / static_cast<double>(size), *first);
    first += size;
  }
  return spots;
}

std::vector<Spot> by_stress(const noc::Graph& graph) {
  constexpr std::uint32_t most_pivots = 64;
  constexpr int rounds = 30;
  struct Term {
    std::uint32_t one;
    std::uint32_t other;
    double hops;
  };
  std::vector<Term> terms;
  double furthest = 1;
  const std::uint32_t stride = (graph.routers() + most_pivots - 1) / most_pivots;
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    for (unsigned port = 0; port < graph.ports(router); ++port) {
      if (graph.output(router, port).is_router())
        terms.push_back({router, graph.output(router, port).number, 1});
    }
    if (router % stride != 0) continue;
    for (std::uint32_t other = 0; const int hops : hops_from(graph, {router})) {
      if (hops > 1) terms.push_back({router, other, static_cast<double>(hops)});
      furthest = std::max<double>(furthest, hops);
      ++other;
    }
  }

  Random random;
  std::vector<Spot> spots(graph.routers());
  for (Spot& spot : spots) spot = {random.uniform(), random.uniform()};
  for (int round = 0; round < rounds; ++round) {
    // From a step that settles the longest distance at once, down to a tenth of the shortest.
    const double step =
        furthest * furthest * std::pow(0.1 / (furthest * furthest), round / (rounds - 1.0));
    for (std::size_t left = terms.size(); left > 0; --left) {
      std::swap(terms[left - 1], terms[random.below(left)]);
      const auto [one, other, hops] = terms[left - 1];
      const Spot apart = spots[one] - spots[other];
      const Spot move = apart * (std::min(step / (hops * hops), 1.0) *
                                 (1 - (hops / std::max(std::sqrt(std::norm(apart)), 1e-9))) / 2);
      spots[one] -= move;
      spots[other] += move;
    }
  }
  return spots;
}

std::vector<Spot> spots_of(const noc::Config& config, const noc::Graph& graph) {
  using enum noc::Topology;
  if (config.topology == anynet) return by_stress(graph);
  if (config.topology != dragonflynew && config.topology != flatfly && !is_grid(config.topology))
    return in_levels(graph);
  const bool is_ring = config.topology == dragonflynew || config.n == 1;
  const auto row = static_cast<std::uint32_t>(config.k.front());
  std::vector<Spot> spots;
  for (std::uint32_t router = 0; router < graph.routers(); ++router) {
    const std::uint32_t y = router / row;
    spots.push_back(is_ring ? std::polar(1.0, 2 * std::numbers::pi * router / graph.routers())
                            : Spot(router % row, y));
  }
  return spots;
}

}  // namespace

std::vector<std::pair<double, double>> layout_of(const noc::Config& config,
                                                 const noc::Graph& graph) {
  const std::vector<Spot> spots = spots_of(config, graph);
  const auto scaled = [&spots](auto part) {
    const auto [least, most] = std::ranges::minmax(spots, {}, part);
    return [part, from = part(least), range = part(most) - part(least)](Spot spot) {
      return range > 0 ? std::round((part(spot) - from) / range * 1e3) / 1e3 : 0.5;
    };
  };
  const auto x = scaled([](Spot spot) { return spot.real(); });
  const auto y = scaled([](Spot spot) { return spot.imag(); });
  std::vector<std::pair<double, double>> points;
  points.reserve(spots.size());
  for (const Spot spot : spots) points.emplace_back(x(spot), y(spot));
  return points;
}

}  // namespace tactus::report
