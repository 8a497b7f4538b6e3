// The legs are found from the last to the first, each pushing the others up.
#include "routing/source_route.hpp"

#include "routing/routing.hpp"

namespace tactus::noc {

SourceRoute::SourceRoute(const Parameters& parameters, Position from, Flit& head)
    : legs_{parameters.last_port(head.destination)} {
  const bool takes_either_order = is_xy_yx(parameters.config.routing_function);
  const bool is_descending = takes_either_order && descends(seed_of(head, parameters));
  const unsigned dimensions = parameters.first_node_port / 2;
  unsigned all_hops = 1;
  for (unsigned i = 0; i < dimensions; ++i) {
    const Parameters::Field& field = parameters.fields[is_descending ? i : dimensions - 1 - i];
    const unsigned here = (from & field.mask) >> field.shift;
    const unsigned there = (head.destination & field.mask) >> field.shift;
    bool up = there > here;
    unsigned hops = std::max(here, there) - std::min(here, there);
    unsigned vc_class = takes_either_order ? 1 + static_cast<unsigned>(is_descending) : 0;
    if (parameters.grid.wraps()) {
      const unsigned k = parameters.grid.side(field.dimension);
      vc_class = there < here ? 2 : 1;
      up = goes_up(parameters, head, field.dimension, up ? hops : k - hops);
      hops = std::min(hops, k - hops);
    }
    const std::uint64_t longer = (legs_ << leg_bits) | (hops << hops_shift) |
                                 (vc_class << class_shift) | Grid::port(field.dimension, up);
    legs_ = hops > 0 ? longer : legs_;
    all_hops += hops;
  }
  head.hops = static_cast<std::uint16_t>(all_hops);
}

VcMask SourceRoute::vcs_of(const Parameters& parameters, PacketType type, unsigned vc_class) {
  const Parameters::Channels& channels = parameters.channels_of(type);
  if (vc_class == 0) return channels.all;
  return parameters.grid.wraps() ? channels.classes.at(vc_class - 1)
                                 : half_of(channels.all, vc_class == 2);
}

}  // namespace tactus::noc
