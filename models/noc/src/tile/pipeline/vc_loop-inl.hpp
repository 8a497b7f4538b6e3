// The two ways to go through a port's channels: one for a busy block, and one for a quiet one.
#if defined(TACTUS_TILE_VC_LOOP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TACTUS_TILE_VC_LOOP_INL
#undef TACTUS_TILE_VC_LOOP_INL
#else
#define TACTUS_TILE_VC_LOOP_INL
#endif

#include "tile/pipeline/planes-inl.hpp"
#include "topology/set_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace tactus::noc::HWY_NAMESPACE {

/// How the stages go through a port's channels. If `Dense`, they visit all, in straight code with
/// no tests. If not, they visit only those that some router has work for.
template <unsigned Vcs, bool Dense>
struct VcLoop {
  static constexpr unsigned size = Vcs;

  template <class Visit>
  HWY_INLINE static void for_each(unsigned vcs, Visit visit) {
    if constexpr (Dense) {
      HWY_UNROLL(4)
      for (unsigned vc = 0; vc < Vcs; ++vc) visit(vc);
    } else {
      for (const unsigned vc : SetBits{vcs}) visit(vc);
    }
  }

  /// Finds which channels have any router in their plane. If `Dense`, that is all or none.
  class Used {
   public:
    HWY_INLINE Used() : routers_{none()} {}

    HWY_INLINE void note(unsigned vc, Plane routers) {
      routers_ = routers_ | routers;
      if constexpr (!Dense) vcs_ |= static_cast<unsigned>(any(routers)) << vc;
    }
    [[nodiscard]] HWY_INLINE unsigned vcs() const {
      if constexpr (Dense) return any(routers_) ? (1U << Vcs) - 1 : 0;
      return vcs_;
    }

   private:
    Plane routers_;
    unsigned vcs_ = 0;
  };
};

}  // namespace tactus::noc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
