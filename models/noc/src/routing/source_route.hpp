// A packet's whole way, worked out at its source, for routing that does not depend on the load.
#pragma once

#include <cstdint>

#include "link/flit.hpp"

namespace tactus::noc {

/// Up to three legs, each so many hops by one port, and then the port to the node. A router reads
/// its own hop from the lowest bits, which costs a quarter of routing it afresh.
class SourceRoute {
 public:
  /// Which of its type's channels a leg may take: all, or one of two classes.
  static constexpr unsigned classes = 3;

  SourceRoute() = default;
  /// As `in_dimension_order` or `xy_yx` would take it, on routers of up to eight ports. It sets the
  /// head's hops to what they will be at its end.
  SourceRoute(const Parameters& parameters, Position from, Flit& head);

  [[nodiscard]] unsigned port() const { return legs_ % (1U << class_shift); }
  [[nodiscard]] unsigned vc_class() const { return (legs_ % (1U << hops_shift)) >> class_shift; }
  void take_hop() {
    // By a shift of zero, since a branch would be mispredicted at each turn.
    legs_ -= 1U << hops_shift;
    legs_ >>= leg_bits * static_cast<unsigned>(legs_ % (1U << leg_bits) < (1U << hops_shift));
  }

  [[nodiscard]] static VcMask vcs_of(const Parameters& parameters, PacketType type,
                                     unsigned vc_class);

 private:
  static constexpr unsigned class_shift = 3;
  static constexpr unsigned hops_shift = 5;
  static constexpr unsigned leg_bits = 20;
  static_assert(max_k <= 1U << (leg_bits - hops_shift), "a leg must be able to cross the network");

  std::uint64_t legs_ = 0;
};

}  // namespace tactus::noc
