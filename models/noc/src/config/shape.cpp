// The topologies have BookSim's parameters.
#include "config/shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace tactus::noc {

std::optional<Shape> shape_of(const Config& config) {
  const double k = config.k.front();
  const double n = config.n;
  const double c = config.c;
  double points = 1;
  for (std::size_t dimension = 0; std::cmp_less(dimension, config.n); ++dimension)
    points *= config.k[dimension % config.k.size()];
  switch (config.topology) {
    case Topology::mesh:
    case Topology::torus:
    case Topology::cmesh: return Shape{points, points * c, (2 * n) + c};
    case Topology::fly: return Shape{n * points / k, points, k};
    case Topology::flatfly: return Shape{points, points * c, c + (n * (k - 1))};
    case Topology::fattree: return Shape{n * points / k, points, n > 1 ? 2 * k : k};
    case Topology::qtree:
      return Shape{k > 1 ? (points - 1) / (k - 1) : n, points, n > 1 ? k + 1 : k};
    case Topology::tree4: return Shape{28, 64, 8};
    case Topology::dragonflynew: {
      const double routers = 2 * k * ((2 * k * k) + 1);
      return Shape{routers, routers * k, (4 * k) - 1};
    }
    case Topology::anynet: break;
  }
  return std::nullopt;
}

Shape shape_of(const Graph& graph) {
  unsigned ports = 0;
  for (std::uint32_t router = 0; router < graph.routers(); ++router)
    ports = std::max(ports, graph.ports(router));
  return {static_cast<double>(graph.routers()), static_cast<double>(graph.nodes()),
          static_cast<double>(ports)};
}

std::span<const Routing> routings_of(Topology topology) {
  using enum Routing;
  static constexpr std::array on_mesh{
      dim_order, xy_yx,        adaptive_xy_yx, min_adapt, full_adapt,     planar_adapt,    romm,
      valiant,   dim_order_ni, dim_order_pni,  romm_ni,   dor_no_express, xy_yx_no_express};
  static constexpr std::array on_torus{dim_order, dim_order_bal, dim_order_ni,
                                       min_adapt, valiant,       valiant_ni};
  static constexpr std::array on_flatfly{ran_min, xyyx,     adaptive_xyyx, valiant,
                                         ugal,    ugal_pni, ugal_xyyx};
  static constexpr std::array on_tree{nca, anca};
  static constexpr std::array on_dragonfly{min, ugal};
  static constexpr std::array on_fly{dest_tag};
  switch (topology) {
    case Topology::mesh:
    case Topology::cmesh: return on_mesh;
    case Topology::torus: return on_torus;
    case Topology::fly: return on_fly;
    case Topology::flatfly: return on_flatfly;
    case Topology::fattree:
    case Topology::tree4: return on_tree;
    case Topology::qtree: return std::span{on_tree}.first(1);
    case Topology::dragonflynew: return on_dragonfly;
    case Topology::anynet: break;
  }
  return std::span{on_dragonfly}.first(1);
}

Digits::Digits(const Config& config) : k{config.k.front()}, n{config.n}, xr{config.xr} {
  const std::vector<int>& given = config.traffic.parameters;
  if (!given.empty()) k = given[0];
  if (given.size() > 1) n = given[1];
  if (given.size() > 2) xr = given[2];
}

Routing routing_of(const Config& config) {
  return config.routing_function == Routing::dim_order ? routings_of(config.topology).front()
                                                       : config.routing_function;
}

double classes_of(const Config& config, double nodes) {
  using enum Routing;
  const bool is_torus = config.topology == Topology::torus;
  const bool is_dragonfly = config.topology == Topology::dragonflynew;
  const double side = std::ranges::max(config.k);
  switch (routing_of(config)) {
    case dim_order: return is_torus ? 2 : 1;
    case min: return is_dragonfly ? 2 : 1;
    case dor_no_express:
    case dest_tag:
    case nca:
    case anca:
    case ran_min: return 1;
    case min_adapt:
    case valiant: return is_torus ? 4 : 2;
    case planar_adapt: return 3;
    case dim_order_ni:
    case romm_ni: return nodes;
    case valiant_ni: return 4 * nodes;
    case dim_order_pni: return side;
    case ugal: return is_dragonfly ? 3 : 2;
    case ugal_pni: return 2 * side;
    case ugal_xyyx: return 4;
    default: return 2;
  }
}

}  // namespace tactus::noc
