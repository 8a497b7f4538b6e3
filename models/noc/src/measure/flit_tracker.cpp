// A source sends one packet of a class at a time, and a channel delivers one at a time.
#include "measure/flit_tracker.hpp"

#include <algorithm>

namespace tactus::noc {
namespace {

void add_to(Spread& spread, std::int64_t sample) {
  const auto value = static_cast<std::uint32_t>(sample);
  spread.min = spread.count++ == 0 ? value : std::min(spread.min, value);
  spread.max = std::max(spread.max, value);
  spread.sum += value;
  const std::size_t bin = std::min<std::size_t>(value, Spread::max_bins - 1);
  if (bin >= spread.histogram.size()) spread.histogram.resize(bin + 1);
  ++spread.histogram[bin];
}

}  // namespace

FlitTracker::FlitTracker(std::uint32_t nodes, bool has_pairs)
    : has_pairs_{has_pairs}, nodes_(nodes) {
  restart();
}

void FlitTracker::restart() {
  statistics_ = {};
  statistics_.nodes.resize(nodes_.size());
  if (has_pairs_) statistics_.pairs.resize(nodes_.size() * nodes_.size());
}

void FlitTracker::add(const FlitEvents& events, Scope scope, std::vector<ArrivedPacket>* arrived) {
  const unsigned weight = scope.counts_nodes ? 1 : 0;
  for (const FlitEvents::Injection& flit : events.injections) {
    NodeCounts& counts = statistics_.nodes[flit.node];
    counts.injected_flits += weight;
    if (inject(flit)) counts.injected_packets += weight;
  }

  auto tail = events.tails.begin();
  for (const FlitEvents::Ejection& flit : events.ejections) {
    NodeCounts& counts = statistics_.nodes[flit.node];
    counts.accepted_flits += weight;
    if (!flit.is_tail) {
      nodes_[flit.node].received.push_back(flit);
      continue;
    }
    counts.accepted_packets += weight;
    const ArrivedPacket packet = complete(flit, *tail);
    const auto stalls = stalls_.extract(packet_key(tail->source, tail->injected));
    if (tail->measured || !scope.only_measured_packets)
      measure(packet, stalls ? stalls.mapped() : std::vector<Stall>{});
    if (arrived != nullptr) arrived->push_back(packet);
    ++tail;
  }
}

bool FlitTracker::inject(const FlitEvents::Injection& flit) {
  Node& node = nodes_[flit.node];
  const std::uint32_t since_head = static_cast<std::uint32_t>(flit.cycle) - flit.head_injected;
  if (since_head == 0) node.flits_sent = node.delay = 0;
  if (since_head != node.flits_sent + node.delay) {
    node.delay = since_head - node.flits_sent;
    stalls_[packet_key(flit.node, flit.head_injected)].push_back({node.flits_sent, node.delay});
  }
  ++node.flits_sent;
  return since_head == 0;
}

ArrivedPacket FlitTracker::complete(const FlitEvents::Ejection& ejection, const Flit& tail) {
  const auto is_its_own = [&ejection](const FlitEvents::Ejection& flit) {
    return flit.subnet == ejection.subnet && flit.vc == ejection.vc;
  };
  std::vector<FlitEvents::Ejection>& received = nodes_[ejection.node].received;
  arrivals_.clear();
  for (const FlitEvents::Ejection& flit : received) {
    if (is_its_own(flit)) arrivals_.push_back(flit.cycle);
  }
  arrivals_.push_back(ejection.cycle);
  std::erase_if(received, is_its_own);

  return {.source = tail.source,
          .destination = ejection.node,
          .flits = tail.sequence + 1,
          .type = tail.type,
          .subnet = ejection.subnet,
          .created = cycle_before(ejection.cycle, tail.created),
          .injected = cycle_before(ejection.cycle, tail.injected),
          .arrived = ejection.cycle,
          .hops = tail.hops};
}

void FlitTracker::measure(const ArrivedPacket& packet, const std::vector<Stall>& stalls) {
  add_to(statistics_.packet_latency, packet.arrived - packet.created);
  add_to(statistics_.network_latency, packet.arrived - packet.injected);
  add_to(statistics_.hops, packet.hops);
  add_to(statistics_.fragmentation, packet.arrived - arrivals_.front() - (packet.flits - 1));

  const std::uint64_t earlier_sum = statistics_.flit_latency.sum;
  auto stall = stalls.begin();
  for (std::uint32_t flit = 0, delay = 0; flit < arrivals_.size(); ++flit) {
    if (stall != stalls.end() && stall->flit == flit) delay = (stall++)->delay;
    add_to(statistics_.flit_latency, arrivals_[flit] - (packet.injected + flit + delay));
  }
  if (!has_pairs_) return;
  PairSums& pair = statistics_.pairs[(packet.source * nodes_.size()) + packet.destination];
  ++pair.packets;
  pair.packet_latency += static_cast<std::uint64_t>(packet.arrived - packet.created);
  pair.network_latency += static_cast<std::uint64_t>(packet.arrived - packet.injected);
  pair.flits += arrivals_.size();
  pair.flit_latency += statistics_.flit_latency.sum - earlier_sum;
}

}  // namespace tactus::noc
