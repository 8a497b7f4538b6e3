// The CPUs that this process may use, and pinning threads to them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tactus/host.hpp>
#include <vector>

struct hwloc_topology;

namespace tactus::detail {

class Topology {
 public:
  Topology();

  [[nodiscard]] const Host& host() const { return host_; }

  /// How many workers can each have a whole core, within the CPU quota.
  [[nodiscard]] unsigned usable_cores() const;

  /// Throws `SetupError` for a CPU that the process was not granted.
  void check(std::span<const unsigned> cpus) const;

  /// A CPU for each worker: from `wanted` in turn or, if that is empty, whole cores first.
  [[nodiscard]] std::vector<unsigned> assign(unsigned workers,
                                             std::span<const unsigned> wanted) const;

  /// The usable CPUs on the cores that have none of the `busy` ones.
  [[nodiscard]] std::vector<unsigned> spare_cpus(std::span<const unsigned> busy) const;

  /// Binds the calling thread and reads the binding back. Returns the cause of a failure.
  [[nodiscard]] std::optional<std::string> pin(std::span<const unsigned> cpus) const;

 private:
  std::unique_ptr<hwloc_topology, void (*)(hwloc_topology*)> topology_;
  Host host_;
};

}  // namespace tactus::detail
