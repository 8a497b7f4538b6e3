// Chooses a network's routing function, and has dimension order, which the routers do in line.
#pragma once

#include <bit>
#include <tactus/noc/plugins.hpp>

#include "link/flit.hpp"
#include "routing/channel_classes.hpp"
#include "routing/families.hpp"
#include "topology/parameters.hpp"

namespace tactus::noc {

/// The config's, or the plug-ins'. Throws `SetupError` if some node cannot reach another.
[[nodiscard]] RoutingRules routing_rules_of(const Parameters& parameters, const Plugins& plugins);

[[nodiscard]] inline bool is_xy_yx(Routing routing) {
  return routing == Routing::xy_yx || routing == Routing::xy_yx_no_express;
}

/// On a ring a packet takes the shorter way round, and tosses a coin if there is none.
[[nodiscard]] inline bool goes_up(const Parameters& parameters, const Flit& head,
                                  unsigned dimension, unsigned hops_up) {
  const unsigned k = parameters.grid.side(dimension);
  return 2 * hops_up == k ? (seed_of(head, parameters) >> dimension) % 2 == 0 : 2 * hops_up < k;
}

/// On a torus a packet keeps to one class of channels for a whole dimension, chosen by whether it
/// will cross the wrap-around link. Neither class then has packets on every link of a ring, so
/// neither can wait in a circle.
inline Route in_dimension_order(const Parameters& parameters, Position here, unsigned in_port,
                                Flit& head) {
  const Parameters::Channels& channels = parameters.channels_of(head.type);
  const Position apart = (here ^ head.destination) & parameters.router_mask;
  if (apart == 0) return {parameters.last_port(head.destination), channels.all};

  const Parameters::Field& field =
      parameters.field_of_bit[static_cast<unsigned>(std::countr_zero(apart))];
  const Position from = here & field.mask;
  const Position to = head.destination & field.mask;
  if (!parameters.grid.wraps()) return {Grid::port(field.dimension, to > from), channels.all};

  if (in_port / 2 == field.dimension) return {in_port ^ 1U, channels.classes[head.state]};
  const unsigned k = parameters.grid.side(field.dimension);
  const unsigned way_up = to > from ? (to - from) >> field.shift : k - ((from - to) >> field.shift);
  const bool up = goes_up(parameters, head, field.dimension, way_up);
  head.state = to < from ? 1 : 0;
  return {Grid::port(field.dimension, up), channels.classes[head.state]};
}

}  // namespace tactus::noc
