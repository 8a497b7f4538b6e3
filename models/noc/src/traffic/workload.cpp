// The patterns and processes have BookSim's definitions, though not its random numbers.
#include "traffic/workload.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <tactus/error.hpp>
#include <utility>

namespace tactus::noc {
namespace {

std::uint32_t rotate_bits(std::uint32_t node, unsigned by, unsigned bits) {
  return bits == 0 ? 0 : ((node << by) | (node >> (bits - by))) & ((1U << bits) - 1);
}

std::uint32_t reverse_bits(std::uint32_t node, unsigned bits) {
  std::uint32_t reversed = 0;
  for (unsigned bit = 0; bit < bits; ++bit) reversed = (reversed << 1U) | ((node >> bit) & 1U);
  return reversed;
}

std::vector<std::uint32_t> shuffled(std::uint32_t count, std::uint64_t seed) {
  std::vector<std::uint32_t> nodes(count);
  std::iota(nodes.begin(), nodes.end(), 0);
  // std::shuffle differs between standard libraries.
  Random random{seed};
  for (; count > 1; --count) std::swap(nodes[count - 1], nodes[random.below(count)]);
  return nodes;
}

std::vector<int> hotspots_of(const Config& config, std::uint32_t count) {
  std::vector<int> nodes =
      config.traffic.hotspots.empty() ? std::vector{-1} : config.traffic.hotspots;
  Random random{config.seed};
  for (int& node : nodes) node = node < 0 ? static_cast<int>(random.below(count)) : node;
  return nodes;
}

std::vector<std::uint32_t> all_but(std::vector<int> left_out, std::uint32_t count) {
  std::ranges::sort(left_out);
  std::vector<std::uint32_t> nodes;
  for (std::uint32_t node = 0; node < count; ++node) {
    if (!std::ranges::binary_search(left_out, static_cast<int>(node))) nodes.push_back(node);
  }
  return nodes;
}

/// The source itself or one of the eight round it, in rows of 8 that run on into one another.
std::uint32_t near_among_64(std::uint32_t source, Random& random) {
  const auto place = static_cast<std::uint32_t>(random.below(9));
  return (source + 64 - 9 + (8 * (place / 3)) + (place % 3)) % 64;
}

std::int64_t later(std::int64_t cycle, std::int64_t gap) {
  return cycle + std::min(gap, Workload::never - std::max<std::int64_t>(cycle, 0));
}

}  // namespace

WeightedChoice::WeightedChoice(std::vector<int> values, const std::vector<int>& weights)
    : values_{std::move(values)} {
  for (std::uint64_t sum = 0; bounds_.size() < values_.size(); bounds_.push_back(sum))
    sum += weights.empty()
               ? 1
               : static_cast<std::uint64_t>(weights[std::min(bounds_.size(), weights.size() - 1)]);
}

int WeightedChoice::draw(Random& random) const {
  if (values_.size() == 1) return values_.front();
  return values_[static_cast<std::size_t>(
      std::ranges::upper_bound(bounds_, random.below(bounds_.back())) - bounds_.begin())];
}

Workload::Workload(const Parameters& parameters, const Config& config, const Plugins& plugins)
    : parameters_{&parameters},
      kind_{config.traffic.kind},
      plugin_{plugins.traffic},
      graph_plugin_{plugins.graph_traffic},
      digits_{config},
      has_own_digits_{!parameters.has_grid || !config.traffic.parameters.empty()},
      hotspots_{hotspots_of(config, parameters.nodes), config.traffic.rates},
      sizes_{config.packet_size, config.packet_size_rate},
      type_sizes_{0, config.read_request_size, config.read_reply_size, config.write_request_size,
                  config.write_reply_size},
      rate_{config.sim_type == SimType::batch ? 1 : config.packet_rate()} {
  if (kind_ == Traffic::Kind::randperm)
    destinations_ = shuffled(parameters.nodes, config.traffic.seed.value_or(config.perm_seed));
  if (kind_ == Traffic::Kind::background)
    destinations_ = all_but(config.traffic.parameters, parameters.nodes);
  if (config.sim_type == SimType::batch) {
    if (config.use_read_write) write_fraction_ = 0.5;
    return;
  }
  if (config.use_read_write) write_fraction_ = config.write_fraction;
  if (config.injection_process.kind == InjectionProcess::Kind::on_off && rate_ > 0)
    bursts_ = bursts_of(config);
}

// A source starts as it would be found at any later time, so that the rate is right from the start.
void Workload::start(Clock& clock, Random& random) const {
  clock = {};
  if (bursts_) {
    const bool is_on = random.chance(bursts_->alpha / (bursts_->alpha + bursts_->beta));
    clock.burst_end = is_on ? random.geometric(bursts_->beta) : -1;
  }
  tick(clock, random);
}

void Workload::tick(Clock& clock, Random& random) const {
  std::int64_t from = clock.next_creation + 1;
  for (;;) {
    clock.next_creation = later(from, random.geometric(bursts_ ? bursts_->r1 : rate_));
    if (!bursts_ || clock.next_creation < clock.burst_end || clock.next_creation == never) return;
    from = later(later(clock.burst_end, 1), random.geometric(bursts_->alpha));
    clock.burst_end = later(later(from, 1), random.geometric(bursts_->beta));
  }
}

std::uint32_t Workload::destination(std::uint32_t source, Random& random) const {
  using enum Traffic::Kind;
  const std::uint32_t nodes = parameters_->nodes;
  if (plugin_ || graph_plugin_) {
    const std::uint32_t node = plugin_ ? plugin_(parameters_->grid, source, random)
                                       : graph_plugin_(*parameters_->graph, source, random);
    if (node < nodes) return node;
    throw Error{
        fmt::format("the traffic pattern gave node {}, but the last is {}", node, nodes - 1)};
  }
  const auto bits = static_cast<unsigned>(std::countr_zero(nodes));
  switch (kind_) {
    case uniform: break;
    case transpose: return rotate_bits(source, bits / 2, bits);
    case bitcomp: return nodes - 1 - source;
    case bitrev: return reverse_bits(source, bits);
    case shuffle: return rotate_bits(source, 1, bits);
    case tornado:
    case neighbor: return shifted(source, kind_ == tornado);
    case diagonal: return random.below(3) == 0 ? (source + 1) % nodes : source;
    case asymmetric: return (source % (nodes / 2)) + (random.chance(0.5) ? nodes / 2 : 0);
    case randperm: return destinations_[source];
    case hotspot: return static_cast<std::uint32_t>(hotspots_.draw(random));
    case background: return destinations_[random.below(destinations_.size())];
    case taper64:
      if (random.chance(0.5)) return near_among_64(source, random);
      break;
    case bad_dragon: {
      const auto group = static_cast<std::uint64_t>(std::int64_t{2} * digits_.k * digits_.k);
      return static_cast<std::uint32_t>(((source / group + 1) * group + random.below(group)) %
                                        nodes);
    }
    case badperm_yarc: {
      const auto side = static_cast<std::uint32_t>(digits_.base());
      return (static_cast<std::uint32_t>(random.below(side)) * side) + (source / side);
    }
  }
  return static_cast<std::uint32_t>(random.below(nodes));
}

/// Moves along every dimension, by one or by just under half the way round.
std::uint32_t Workload::shifted(std::uint32_t source, bool half_way) const {
  const Grid& grid = parameters_->grid;
  // On a mesh or a torus, a node keeps its place at its router.
  std::uint32_t stride = has_own_digits_ || grid.tile() > 1 ? 1 : grid.nodes() / grid.routers();
  std::uint32_t node = source % stride;
  for (unsigned dimension = 0; std::cmp_less(dimension, digits_.n); ++dimension) {
    const unsigned side = has_own_digits_ ? static_cast<unsigned>(digits_.base())
                                          : grid.side(dimension) * grid.tile();
    node += (source / stride + (half_way ? (side - 1) / 2 : 1)) % side * stride;
    stride *= side;
  }
  return node;
}

PacketType Workload::type(Random& random) const {
  if (!write_fraction_) return PacketType::any;
  return random.chance(*write_fraction_) ? PacketType::write_request : PacketType::read_request;
}

int Workload::size(PacketType type, Random& random) const {
  return type == PacketType::any ? sizes_.draw(random)
                                 : type_sizes_[static_cast<std::size_t>(type)];
}

}  // namespace tactus::noc
