// How routing functions split a packet's virtual channels, which are a run, into classes.
#pragma once

#include <bit>
#include <tactus/noc/plugins.hpp>

namespace tactus::noc {

/// The lower half gets the odd one.
[[nodiscard]] inline VcMask half_of(VcMask vcs, bool upper) {
  const VcMask lower = vcs & (vcs >> (static_cast<unsigned>(std::popcount(vcs)) / 2));
  return upper ? vcs & ~lower : lower;
}

/// One of so many equal parts. What is left over is not used.
[[nodiscard]] inline VcMask part_of(VcMask vcs, unsigned index, unsigned parts) {
  const unsigned size = static_cast<unsigned>(std::popcount(vcs)) / parts;
  return (~VcMask{0} >> (64 - size))
         << (static_cast<unsigned>(std::countr_zero(vcs)) + (index * size));
}

[[nodiscard]] inline VcMask lowest_of(VcMask vcs) { return vcs & -vcs; }

}  // namespace tactus::noc
