// Shares each host's cores and CPU quota among the ranks that run on it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cluster/communicator.hpp"
#include "host/topology.hpp"

namespace tactus::detail {

/// What one rank has, or asks for.
struct CpuClaim {
  std::string host;
  std::vector<unsigned> cpus;
  std::vector<CpuQuota> quotas{};
};

struct CpuShare {
  std::vector<unsigned> cpus;
  /// Whether another rank has one of them too, for want of enough.
  bool is_shared = false;
  std::optional<double> quota{};
  unsigned ranks_on_host = 1;
};

/// Every rank's: the CPUs that it `asked` for, or else its whole cores.
[[nodiscard]] std::vector<CpuClaim> gather_claims(Communicator& communicator,
                                                  const Topology& topology,
                                                  std::span<const unsigned> asked);

/// Ranks that claim the same CPUs each get a run of them, and those of one control group equal
/// parts of its quota.
[[nodiscard]] CpuShare share_of(std::span<const CpuClaim> claims, std::size_t rank);

/// For a rank that is bound to fewer cores than it could use. `workers` is zero if it is left open.
[[nodiscard]] std::optional<std::string> binding_warning(const Topology& topology,
                                                         const CpuShare& share, unsigned workers);

}  // namespace tactus::detail
