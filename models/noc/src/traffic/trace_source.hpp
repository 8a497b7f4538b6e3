// The packets of a trace of either kind, one by one.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <tactus/noc/simulation.hpp>
#include <vector>

namespace tactus::noc {

/// A CSV file says what a packet waits for, and a netrace file what waits for it.
struct ScheduledPacket : TracedPacket {
  std::uint64_t number = 0;
  /// The numbers of later packets.
  std::vector<std::uint32_t> followers{};
};

struct TraceSource {
  /// Nothing at the end. Throws `SetupError` with the place of a mistake.
  std::function<std::optional<ScheduledPacket>()> next;
  /// That of its last packet, or zero if that is not known.
  std::int64_t last_cycle = 0;
};

/// Opens the setup's trace. A mistake in it is refused now, unless it is a pipe or a netrace file
/// so large that reading it twice would take long.
[[nodiscard]] TraceSource open_trace(const Setup& setup, const Config& config, std::uint32_t nodes);

}  // namespace tactus::noc
