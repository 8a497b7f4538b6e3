// The CPUs that this process may use, and pinning threads to them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tactus/host.hpp>
#include <vector>

#include "host/cpu_choice.hpp"
#include "host/cpu_quota.hpp"

struct hwloc_topology;

namespace tactus::detail {

class Topology {
 public:
  Topology();
  /// Takes over a topology, which may be a synthetic one. With no CPUs `granted`, it asks the
  /// kernel for the affinity mask.
  Topology(hwloc_topology* loaded, std::span<const unsigned> granted);

  [[nodiscard]] const Host& host() const { return host_; }

  [[nodiscard]] std::span<const CpuQuota> quotas() const { return quotas_; }
  /// For a rank that shares its control group with others.
  void set_quota(std::optional<double> cpus) { host_.quota = cpus; }
  /// Those that the process could be bound to, whatever its affinity mask is now.
  [[nodiscard]] unsigned unbound_cores() const;

  /// Throws `SetupError` for a CPU that the process was not granted.
  void check(std::span<const unsigned> cpus) const;

  /// A CPU for each worker, in turn from `wanted` or, if that is empty, from `choose_cpus`.
  [[nodiscard]] std::vector<unsigned> assign(unsigned workers, std::span<const unsigned> wanted,
                                             unsigned here) const;

  /// The NUMA node of each CPU. Empty if the host has only one, or if a CPU has none.
  [[nodiscard]] std::vector<unsigned> nodes_of(std::span<const unsigned> cpus) const;

  /// The usable CPUs on the cores that have none of the `busy` ones.
  [[nodiscard]] std::vector<unsigned> spare_cpus(std::span<const unsigned> busy) const;

  /// Binds the calling thread and reads the binding back. Returns the cause of a failure.
  [[nodiscard]] std::optional<std::string> pin(std::span<const unsigned> cpus) const;

 private:
  /// The CPU itself, where hwloc knows of no cores. Null for a CPU that it does not know.
  [[nodiscard]] const void* core_of(unsigned cpu) const;

  std::unique_ptr<hwloc_topology, void (*)(hwloc_topology*)> topology_;
  std::vector<CpuSite> sites_;
  Host host_;
  std::vector<CpuQuota> quotas_;
};

}  // namespace tactus::detail
