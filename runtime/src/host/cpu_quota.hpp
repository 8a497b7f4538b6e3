// Reads the CPU time limit of a control group, which hwloc does not know of.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <vector>

namespace tactus::detail {

struct CpuQuota {
  /// The device and inode of the group's folder, which are the same in every namespace of a host.
  std::array<std::uint64_t, 2> group{};
  double cpus = 0;
};

/// Those of the groups that `membership` (/proc/self/cgroup) names and of their ancestors under
/// `root` (/sys/fs/cgroup), the tightest first. Both versions of cgroups are read.
[[nodiscard]] std::vector<CpuQuota> cpu_quotas(const std::filesystem::path& membership,
                                               const std::filesystem::path& root);

}  // namespace tactus::detail
