// Which of the usable CPUs the workers get.
#pragma once

#include <span>
#include <vector>

namespace tactus::detail {

/// Where a CPU lies in the machine, and how much it is worth.
struct CpuSite {
  unsigned cpu = 0;
  /// How many usable CPUs of its core come before it.
  unsigned sibling = 0;
  /// Zero on the fastest kind of core, and more on each slower kind.
  unsigned kind = 0;
  /// The parts that hold it, from the machine through its socket and caches to the CPU itself.
  /// Each part has a number of its own.
  std::vector<unsigned> parts;
};

/// The CPUs from best to worst: whole cores before SMT siblings, and then fast cores before slow
/// ones. Equals keep their order.
[[nodiscard]] std::vector<unsigned> best_cpus_first(std::span<const CpuSite> sites);

/// The best `count` CPUs, or all of them, in as few sockets and caches as can hold them. `sites` is
/// in the order of the machine, as is the result within each kind of core. Among equally good
/// choices it takes the one nearest to the CPU `here`, or runs side by side would all pick the
/// same.
[[nodiscard]] std::vector<unsigned> choose_cpus(std::span<const CpuSite> sites, unsigned count,
                                                unsigned here);

}  // namespace tactus::detail
