// What a class of traffic must satisfy.
#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <span>

#include "config/findings.hpp"
#include "config/shape.hpp"

namespace tactus::noc {
namespace {

/// Below it, drawing one packet would take a source through millions of bursts.
constexpr double least_bursty_rate = 1e-6;

bool is_chance(double value) { return value >= 0 && value <= 1; }

bool has_weight(const std::vector<int>& weights, std::size_t values) {
  return weights.empty() ||
         std::ranges::any_of(
             std::span{weights}.first(std::clamp<std::size_t>(values, 1, weights.size())),
             [](int weight) { return weight > 0; });
}

Finding find_misfit_digits(const Config& config, std::uint32_t nodes, bool is_on_grid) {
  using enum Traffic::Kind;
  const Traffic& traffic = config.traffic;
  const Digits digits{config};
  const auto base = static_cast<double>(digits.base());
  const bool shifts = (traffic.kind == tornado || traffic.kind == neighbor) &&
                      (!is_on_grid || !traffic.parameters.empty());
  if (shifts && (base < 1 || digits.n > 32 || std::pow(base, digits.n) > nodes)) {
    return violation({"traffic", "k", "n"},
                     "traffic = {} takes a node's number as n digits of base k times xr, which "
                     "must not pass the {} nodes",
                     to_string(traffic.kind), nodes);
  }
  if (traffic.kind == badperm_yarc && (base < 1 || base * base != nodes))
    return violation(
        {"traffic", "k"},
        "traffic = badperm_yarc needs a square of k times xr nodes a side, but there are {}",
        nodes);
  if (traffic.kind == bad_dragon && digits.k > max_k)
    return violation({"traffic"}, "traffic = bad_dragon takes a k of up to {}", max_k);
  return std::nullopt;
}

Finding find_misfit_background(const Traffic& traffic, std::uint32_t nodes) {
  const std::set<int> left_out{traffic.parameters.begin(), traffic.parameters.end()};
  if (!left_out.empty() && std::cmp_greater_equal(*left_out.rbegin(), nodes))
    return violation({"traffic", "k"},
                     "background leaves out {}, which is not a node; the last is {}",
                     *left_out.rbegin(), nodes - 1);
  if (left_out.size() == nodes) return violation({"traffic"}, "background leaves out every node");
  return std::nullopt;
}

}  // namespace

Finding find_misfit_pattern(const Config& config, std::uint32_t nodes, bool is_on_grid) {
  using enum Traffic::Kind;
  const Traffic& traffic = config.traffic;

  const bool transposes = traffic.kind == transpose;
  const bool permutes_bits =
      transposes || traffic.kind == bitcomp || traffic.kind == bitrev || traffic.kind == shuffle;
  if (permutes_bits &&
      (!std::has_single_bit(nodes) || (transposes && std::countr_zero(nodes) % 2 != 0))) {
    return violation({"traffic", "k", "n"},
                     "traffic = {} permutes the bits of a node's number, so it needs a power of {} "
                     "nodes, but there are {}",
                     to_string(traffic.kind), transposes ? "four" : "two", nodes);
  }
  if (is_on_digits(traffic.kind)) return find_misfit_digits(config, nodes, is_on_grid);
  if (traffic.kind == background) return find_misfit_background(traffic, nodes);
  if (traffic.kind == taper64 && nodes != 64)
    return violation({"traffic", "k", "n"}, "traffic = taper64 needs 64 nodes, but there are {}",
                     nodes);
  if (traffic.kind == asymmetric && nodes < 2)
    return violation({"traffic"}, "traffic = asymmetric needs two nodes");
  for (const int node : traffic.hotspots) {
    if (std::cmp_greater_equal(node, nodes))
      return violation({"traffic", "k"}, "the hotspot {} is not a node; the last is {}", node,
                       nodes - 1);
  }
  if (!has_weight(traffic.rates, traffic.hotspots.size()))
    return violation({"traffic"}, "every hotspot has a rate of 0");
  return std::nullopt;
}

Finding find_misfit_load(const Config& config) {
  if (!has_weight(config.packet_size_rate, config.packet_size.size()))
    return violation({"packet_size_rate"}, "every packet size has a rate of 0");
  if (!is_chance(config.write_fraction))
    return violation({"write_fraction"}, "write_fraction = {} is not from 0 to 1",
                     config.write_fraction);
  if (config.sim_type == SimType::batch) return std::nullopt;
  if (!is_chance(config.packet_rate()))
    return violation({"injection_rate"},
                     "injection_rate = {} is not from 0 to 1 packet per node and cycle",
                     config.injection_rate);
  if (config.injection_process.kind != InjectionProcess::Kind::on_off || config.packet_rate() == 0)
    return std::nullopt;

  const std::vector<std::string_view> settings{"burst_r1", "burst_alpha", "burst_beta",
                                               "injection_process"};
  const auto bursts = bursts_of(config);
  if (!bursts)
    return violation(settings,
                     "exactly one of burst_alpha, burst_beta and burst_r1 must be negative, to "
                     "follow from the rate");
  if (!is_chance(bursts->alpha) || !is_chance(bursts->beta) || !is_chance(bursts->r1) ||
      bursts->alpha * bursts->r1 == 0) {
    return violation(settings,
                     "on_off cannot give injection_rate = {}: burst_alpha, burst_beta and burst_r1 "
                     "would be {:.3g}, {:.3g} and {:.3g}, and each is a chance",
                     config.injection_rate, bursts->alpha, bursts->beta, bursts->r1);
  }
  if (config.packet_rate() < least_bursty_rate)
    return violation({"injection_rate"}, "on_off needs at least {} packets per node and cycle",
                     least_bursty_rate);
  return std::nullopt;
}

}  // namespace tactus::noc
