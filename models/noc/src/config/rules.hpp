// What a config must satisfy to be run.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <tactus/noc/config.hpp>
#include <tactus/noc/plugins.hpp>
#include <vector>

namespace tactus::noc {

/// A flit counts its hops in 16 bits.
inline constexpr int max_k = 32768;
inline constexpr int max_vcs = 64;
inline constexpr int max_flits = 65535;
inline constexpr std::size_t packet_types = 5;
/// Virtual channels over all the ports of one router.
inline constexpr int max_lanes = 4096;
inline constexpr int max_subnets = 16;
inline constexpr int max_speedup = 16;

struct Violation {
  /// Those that take part in it, the likeliest culprit first.
  std::vector<std::string_view> settings;
  std::string message;
};

/// A user's own topology or routing function is not held to the needs of the one that it replaces.
/// What depends on a network file is checked only if its `graph` is given.
[[nodiscard]] std::vector<Violation> find_violations(const Config& config,
                                                     const Plugins& plugins = {},
                                                     const Graph* graph = nullptr);
/// The first of those.
[[nodiscard]] std::optional<Violation> find_violation(const Config& config,
                                                      const Plugins& plugins = {},
                                                      const Graph* graph = nullptr);

/// The channels of one type of packet, and the settings that give them.
struct VcRange {
  std::string_view first_name;
  std::string_view last_name;
  int first;
  int last;

  [[nodiscard]] int size() const { return last - first + 1; }
  friend bool operator==(const VcRange&, const VcRange&) = default;
};

/// In the order of `PacketType`, from `read_request` on.
[[nodiscard]] std::array<VcRange, 4> vc_ranges_of(const Config& config);

struct Bursts {
  double alpha;
  double beta;
  double r1;
};

/// Nothing unless exactly one of the three is left to follow from the rate.
[[nodiscard]] std::optional<Bursts> bursts_of(const Config& config);

}  // namespace tactus::noc
