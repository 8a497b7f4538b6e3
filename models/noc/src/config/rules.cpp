// Ranges come first, so that the rules between settings can rely on them.
#include "config/rules.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <cmath>

namespace tactus::noc {
namespace {

constexpr int max_nodes = 1 << 20;
/// A flit counts its hops in 16 bits.
constexpr int max_k = 32768;
constexpr int max_delay = 10'000;
constexpr int max_count = 1'000'000'000;

std::optional<Violation> find_out_of_range(const Config& config) {
  struct Range {
    std::string_view name;
    int value;
    int least;
    int most;
  };
  const auto ranges = std::to_array<Range>({
      {"k", config.k, 1, max_k},
      {"n", config.n, 1, 20},
      {"num_vcs", config.num_vcs, 1, max_vcs},
      {"vc_buf_size", config.vc_buf_size, 1, 65535},
      {"vc_allocator", config.vc_allocator.iterations, 1, max_lanes},
      {"sw_allocator", config.sw_allocator.iterations, 1, max_lanes},
      {"input_speedup", config.input_speedup, 1, max_vcs},
      {"routing_delay", config.routing_delay, 0, max_delay},
      {"vc_alloc_delay", config.vc_alloc_delay, 1, max_delay},
      {"sw_alloc_delay", config.sw_alloc_delay, 1, max_delay},
      {"st_prepare_delay", config.st_prepare_delay, 0, max_delay},
      {"st_final_delay", config.st_final_delay, 0, max_delay},
      {"credit_delay", config.credit_delay, 0, max_delay},
      {"packet_size", config.packet_size, 1, 65535},
      {"warmup_periods", config.warmup_periods, 0, max_count},
      {"sample_period", config.sample_period, 1, max_count},
      {"max_samples", config.max_samples, 1, max_count},
  });
  for (const auto& [name, value, least, most] : ranges) {
    if (value >= least && value <= most) continue;
    return Violation{{name}, fmt::format("{} takes {} to {}, not {}", name, least, most, value)};
  }
  return std::nullopt;
}

std::optional<Violation> find_misfit_traffic(const Config& config) {
  if (std::isnan(config.injection_rate) || config.packet_rate() < 0 || config.packet_rate() > 1) {
    return Violation{{"injection_rate"},
                     fmt::format("injection_rate = {} is not from 0 to 1 packet per node and cycle",
                                 config.injection_rate)};
  }
  const Traffic traffic = config.traffic;
  const std::uint32_t nodes = config.nodes();
  const bool transposes = traffic == Traffic::transpose;
  const bool permutes_bits = transposes || traffic == Traffic::bitcomp ||
                             traffic == Traffic::bitrev || traffic == Traffic::shuffle;
  if (permutes_bits &&
      (!std::has_single_bit(nodes) || (transposes && std::countr_zero(nodes) % 2 != 0))) {
    return Violation{
        {"traffic", "k", "n"},
        fmt::format("traffic = {} permutes the bits of a node's number, so it needs a power "
                    "of {} nodes, but k = {} and n = {} give {}",
                    to_string(traffic), transposes ? "four" : "two", config.k, config.n, nodes)};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Violation> find_violation(const Config& config) {
  if (auto violation = find_out_of_range(config)) return violation;
  if (std::pow(config.k, config.n) > max_nodes) {
    return Violation{{"k", "n"},
                     fmt::format("k = {} and n = {} give more than the limit of {} nodes", config.k,
                                 config.n, max_nodes)};
  }
  if ((2 * config.n + 1) * config.num_vcs > max_lanes) {
    return Violation{
        {"num_vcs", "n"},
        fmt::format("num_vcs = {} on {} ports is more than a router's limit of {} channels",
                    config.num_vcs, (2 * config.n) + 1, max_lanes)};
  }
  if (config.topology == Topology::torus && config.num_vcs < 2) {
    return Violation{{"num_vcs", "topology"},
                     "a torus deadlocks with one virtual channel; num_vcs must be at least 2"};
  }
  if (config.max_samples <= config.warmup_periods) {
    return Violation{
        {"max_samples", "warmup_periods"},
        fmt::format("max_samples = {} leaves nothing to measure after warmup_periods = {}",
                    config.max_samples, config.warmup_periods)};
  }
  return find_misfit_traffic(config);
}

std::uint32_t Config::nodes() const {
  std::uint32_t count = 1;
  for (int dimension = 0; dimension < n; ++dimension) count *= static_cast<std::uint32_t>(k);
  return count;
}

}  // namespace tactus::noc
