// Reads the CPU time limit of a control group, which hwloc does not know of.
#pragma once

#include <filesystem>
#include <optional>

namespace tactus::detail {

/// The tightest quota, in CPUs, of the groups that `membership` (/proc/self/cgroup) names and of
/// their ancestors under `root` (/sys/fs/cgroup). Both versions of cgroups are read.
[[nodiscard]] std::optional<double> cpu_quota(const std::filesystem::path& membership,
                                              const std::filesystem::path& root);

}  // namespace tactus::detail
