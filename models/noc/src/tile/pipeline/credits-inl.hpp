// The credits of an output channel, which is a router's or a source's.
#if defined(TACTUS_TILE_CREDITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_CREDITS_INL
#undef TACTUS_TILE_CREDITS_INL
#else
#define TACTUS_TILE_CREDITS_INL
#endif

#include "tile/pipeline/planes-inl.hpp"
#include "topology/set_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

HWY_INLINE void refund_credits(Planes channel, unsigned depth_bits, Plane routers) {
  increment<Layout::few_depth_bits>(channel + Layout::Output::credits, depth_bits, routers);
  channel.clear(Layout::Output::is_starved, routers);
}

/// Returns all the routers in which it has none left.
HWY_INLINE Plane spend_credits(Planes channel, unsigned depth_bits, Plane routers) {
  const Plane is_starved = hn::Not(
      decrement<Layout::few_depth_bits>(channel + Layout::Output::credits, depth_bits, routers));
  channel.put(Layout::Output::is_starved, is_starved);
  return is_starved;
}

/// Returns the routers in which it was held only until the far buffer was empty, as it now is.
HWY_INLINE Plane release_if_empty(Planes channel, unsigned depth) {
  // No count is above the depth, so one that has all of the depth's bits is the depth.
  Plane released = channel[Layout::Output::awaits_tail_credit];
  for (const unsigned bit : SetBits{depth})
    released = released & channel[Layout::Output::credits + bit];
  channel.clear(Layout::Output::awaits_tail_credit, released);
  return released;
}

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
