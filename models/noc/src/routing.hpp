// Dimension-order routing.
#pragma once

#include <tactus/random.hpp>

#include "blueprint.hpp"

namespace tactus::noc {

struct Hop {
  unsigned port;
  VcMask vcs;
};

/// On a torus a packet takes the shorter way round, and tosses a coin if there is none. For a whole
/// dimension it keeps to one class of channels, chosen by whether it will cross the wrap-around
/// link. Neither class then has packets on every link of a ring, so neither can wait in a circle.
inline Hop route(const Blueprint& blueprint, Position here, unsigned in_port, Flit& head,
                 Random& random) {
  const Grid& grid = blueprint.grid;
  if (head.destination == here) return {grid.local_port(), blueprint.all_vcs};

  unsigned dimension = 0;
  while (grid.coordinate(here ^ head.destination, dimension) == 0) ++dimension;
  const unsigned from = grid.coordinate(here, dimension);
  const unsigned to = grid.coordinate(head.destination, dimension);
  if (!grid.wraps()) return {(2 * dimension) + (to > from ? 0 : 1), blueprint.all_vcs};

  if (in_port / 2 == dimension) return {grid.facing(in_port), blueprint.vc_classes[head.vc_class]};
  const unsigned way_up = to > from ? to - from : to + grid.k() - from;
  const bool up = 2 * way_up == grid.k() ? random.chance(0.5) : 2 * way_up < grid.k();
  head.vc_class = to < from ? 1 : 0;
  return {(2 * dimension) + (up ? 0 : 1), blueprint.vc_classes[head.vc_class]};
}

}  // namespace tactus::noc
