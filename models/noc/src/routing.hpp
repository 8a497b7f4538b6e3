// The routing functions.
#pragma once

#include <bit>
#include <tactus/noc/plugins.hpp>
#include <tactus/random.hpp>

#include "blueprint.hpp"

namespace tactus::noc {

/// Empty for dimension order.
[[nodiscard]] RoutingFunction routing_function_of(const Config& config);

/// On a torus a packet takes the shorter way round, and tosses a coin if there is none. For a whole
/// dimension it keeps to one class of channels, chosen by whether it will cross the wrap-around
/// link. Neither class then has packets on every link of a ring, so neither can wait in a circle.
inline Route in_dimension_order(const Blueprint& blueprint, Position here, unsigned in_port,
                                Flit& head, Random& random) {
  const Blueprint::Channels& channels = blueprint.channels_of(head);
  const Position apart = (here ^ head.destination) & blueprint.router_mask;
  if (apart == 0) return {blueprint.last_port(head.destination), channels.all};

  const Blueprint::Field& field =
      blueprint.field_of_bit[static_cast<unsigned>(std::countr_zero(apart))];
  const Position from = here & field.mask;
  const Position to = head.destination & field.mask;
  if (!blueprint.grid.wraps()) return {Grid::port(field.dimension, to > from), channels.all};

  if (in_port / 2 == field.dimension) return {in_port ^ 1U, channels.classes[head.state]};
  const unsigned k = blueprint.grid.side(field.dimension);
  const unsigned way_up = to > from ? (to - from) >> field.shift : k - ((from - to) >> field.shift);
  const bool up = 2 * way_up == k ? random.chance(0.5) : 2 * way_up < k;
  head.state = to < from ? 1 : 0;
  return {Grid::port(field.dimension, up), channels.classes[head.state]};
}

}  // namespace tactus::noc
