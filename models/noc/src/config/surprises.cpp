// Most are places where BookSim does not do what a setting's name says.
#include "config/surprises.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/rules.hpp"
#include "config/shape.hpp"

namespace tactus::noc {
namespace {

std::vector<std::string> surprises_of_routing(const Config& config) {
  std::vector<std::string> surprises;

  if (config.routing_function == Routing::planar_adapt)
    surprises.emplace_back(
        "planar_adapt keeps to the dimension-order path and a third of the channels, as BookSim's "
        "does");
  if (config.routing_function == Routing::anca && config.topology == Topology::tree4)
    surprises.emplace_back("anca on a tree4 always takes the first link up, as BookSim's does");
  if (config.routing_function == Routing::min_adapt)
    surprises.emplace_back(
        "min_adapt keeps to the dimension-order path, as BookSim's does; full_adapt takes any "
        "shortest one");

  std::vector<VcRange> ranges{{"", "", 0, config.num_vcs - 1}};
  if (const auto own = vc_ranges_of(config); config.use_read_write)
    ranges.assign(own.begin(), own.end());
  const auto mixes_classes = [&](const VcRange& range) {
    return (config.topology == Topology::torus && range.size() % 2 != 0) ||
           std::ranges::any_of(ranges, [&range](const VcRange& other) {
             return (other.first != range.first || other.last != range.last) &&
                    other.first <= range.last && range.first <= other.last;
           });
  };
  if (classes_of(config, 2) == 2 && config.routing_function != Routing::min_adapt &&
      config.topology != Topology::dragonflynew && std::ranges::any_of(ranges, mixes_classes))
    surprises.emplace_back(
        "some virtual channels are in both of the routing's classes, as in BookSim, so the network "
        "can deadlock");
  return surprises;
}

}  // namespace

std::vector<std::string> find_surprises(const Config& config) {
  std::vector<std::string> surprises;
  if (config.link_failures == 0) {
    surprises = surprises_of_routing(config);
  } else {
    surprises.emplace_back(
        "with link_failures, packets take any shortest path that is left, whatever "
        "routing_function is");
  }
  if (config.c > 1 && (config.topology == Topology::mesh || config.topology == Topology::torus))
    surprises.push_back(
        fmt::format("c = {} puts that many nodes at each router, where BookSim ignores it on a {}",
                    config.c, to_string(config.topology)));
  if (config.sim_type == SimType::batch && config.use_read_write && config.write_fraction != 0.5)
    surprises.emplace_back(
        "half of a batch's requests are writes, whatever write_fraction is, as in BookSim");
  if (!config.network_file.empty() && config.topology != Topology::anynet)
    surprises.push_back(fmt::format("network_file is for topology = anynet, and this is a {}",
                                    to_string(config.topology)));
  if (config.sim_power)
    surprises.emplace_back(
        "sim_power counts events, and multiplies them by buffer_write_energy and the like; no "
        "area, "
        "leakage or clock power is computed, and tech_file is not read");
  return surprises;
}

}  // namespace tactus::noc
