// Shares each host's cores among the ranks that run on it.
#pragma once

#include <span>
#include <tactus/host.hpp>
#include <vector>

#include "cluster/communicator.hpp"

namespace tactus::detail {

struct CpuShare {
  std::vector<unsigned> cpus;
  /// Whether another rank has one of them too, for want of enough.
  bool is_shared = false;
};

/// Ranks that were granted the same cores, or that asked for the same CPUs, each get a run of them.
[[nodiscard]] CpuShare share_cpus(Communicator& communicator, const Host& host,
                                  std::span<const unsigned> asked);

}  // namespace tactus::detail
