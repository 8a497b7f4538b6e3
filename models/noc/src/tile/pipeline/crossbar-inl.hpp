// The waits in crossbars of several cycles, as `Crossbar` has them for one router.
#if defined(TACTUS_TILE_CROSSBAR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_CROSSBAR_INL
#undef TACTUS_TILE_CROSSBAR_INL
#else
#define TACTUS_TILE_CROSSBAR_INL
#endif

#include "tile/pipeline/planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// One flit, or none, for each router.
template <unsigned VcBits>
struct Flits {
  Plane valid;
  Plane tail;
  PlaneArray<VcBits> vc;
};

/// A crossbar takes in all that waits, and then nothing until that is through. It is a ring with a
/// slot for each cycle: whether the crossbar is closed then, and the flit that leaves by each port.
template <unsigned Ports, unsigned VcBits>
class SlowCrossbar {
 public:
  HWY_INLINE SlowCrossbar(const Layout& layout, Planes block, std::int64_t cycle)
      : ring_{block + layout.crossbar},
        slot_size_{layout.crossbar_size},
        cycles_{layout.crossbar_cycles},
        now_{static_cast<unsigned>(cycle % cycles_)} {}

  /// Exchanges the flits that have won the switch for those that leave in this cycle. Returns
  /// whether it has more to do in the next.
  HWY_INLINE bool pass(std::array<Flits<VcBits>, Ports>& flits) const {
    for (unsigned port = 0; port < Ports; ++port) {
      enter(port, flits[port]);
      const Planes leaving = place(0, port);
      flits[port].valid = leaving.take(valid);
      flits[port].tail = leaving.take(tail);
      for (unsigned bit = 0; bit < VcBits; ++bit) flits[port].vc[bit] = leaving.take(vc + bit);
    }
    // A batch closes the crossbar when its first flits leave.
    Plane is_leaving = none();
    for (const Flits<VcBits>& flit : flits) is_leaving = is_leaving | flit.valid;
    const Plane was_closed = slot(0).take(is_closed);
    const Plane closes = but(is_leaving, was_closed);
    for (unsigned wait = 1; wait < cycles_; ++wait) slot(wait).set(is_closed, closes);
    return any(closes | was_closed);
  }

 private:
  static constexpr unsigned is_closed = 0;
  static constexpr unsigned valid = 0;
  static constexpr unsigned tail = 1;
  static constexpr unsigned vc = 2;

  [[nodiscard]] HWY_INLINE Planes slot(unsigned wait) const {
    return ring_ + ((now_ + wait < cycles_ ? now_ + wait : now_ + wait - cycles_) * slot_size_);
  }
  [[nodiscard]] HWY_INLINE Planes place(unsigned wait, unsigned port) const {
    return slot(wait) + (1 + (port * (vc + VcBits)));
  }

  /// A flit takes the first cycle in which the crossbar has opened and its link is free.
  HWY_INLINE void enter(unsigned port, const Flits<VcBits>& flit) const {
    Plane waits = flit.valid;
    for (unsigned wait = 0; wait < cycles_ && any(waits); ++wait) {
      const Planes there = place(wait, port);
      const Plane goes = but(waits, slot(wait)[is_closed] | there[valid]);
      there.set(valid, goes);
      there.set(tail, goes & flit.tail);
      for (unsigned bit = 0; bit < VcBits; ++bit) there.set(vc + bit, goes & flit.vc[bit]);
      waits = but(waits, goes);
    }
  }

  Planes ring_;
  std::size_t slot_size_;
  unsigned cycles_;
  unsigned now_;
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
