// A model may be on several chains, each of which hears of all that it does.
#include "chains/chains.hpp"

#include <algorithm>

namespace tactus::detail {

std::set<std::uint32_t> probed_ports(const Plan& plan) {
  std::set<std::uint32_t> ports;
  for (const ChainPlan& chain : plan.chains) {
    ports.insert(chain.sources.begin(), chain.sources.end());
    for (const std::uint32_t sink : chain.sinks) {
      if (chain.leaves.contains(plan.hierarchy.ports[sink].leaf)) ports.insert(sink);
    }
    for (const Wire& wire : chain.wires) ports.insert(wire.output);
  }
  return ports;
}

Chains::Chains(const Plan& plan, const Influence& influence, double speed, std::uint32_t parties,
               Control& control)
    : trackers_of_(plan.hierarchy.leaves.size()),
      journal_{parties, control, [this](const ChainEvent& event) {
                 for (ChainTracker* tracker : trackers_of_[event.id]) tracker->add(event);
               }} {
  for (const ChainPlan& chain : plan.chains) {
    ChainTracker& tracker = trackers_.emplace_back(chain, plan, influence, speed);
    for (const std::uint32_t leaf : chain.leaves) trackers_of_[leaf].push_back(&tracker);
  }
  for (const Hierarchy::PortRef& port : plan.hierarchy.ports) ports_.push_back(port.port);
}

bool Chains::follows_inside(ModelId id) const {
  return std::ranges::any_of(
      trackers_of_[id], [id](const ChainTracker* tracker) { return tracker->follows_inside(id); });
}

void Chains::note_sends(std::uint32_t worker, Tag tag, MessageBlock& block) {
  block.for_each([&](const Envelope& envelope) {
    journal_.write(worker, {.kind = ChainEvent::Kind::sent,
                            .id = ModelId{envelope.address.source},
                            .port = ports_[envelope.address.input],
                            .tag = tag});
  });
}

void Chains::add_to(Report& report) const {
  for (const ChainTracker& tracker : trackers_) {
    const ChainReport& chain = report.chains.emplace_back(tracker.report());
    if (!chain.doubt.empty())
      report.warnings.push_back("the chain " + chain.name + " is in doubt: " + chain.doubt);
  }
}

Chains::Saved Chains::save() {
  Saved saved;
  for (ChainTracker& tracker : trackers_) saved[tracker.name()] = tracker.save();
  return saved;
}

void Chains::restore(const Saved& saved, Time now,
                     const std::function<bool(const Atomic&)>& is_busy) {
  for (ChainTracker& tracker : trackers_) {
    const auto found = saved.find(tracker.name());
    tracker.restore(found != saved.end() ? &found->second : nullptr, now, is_busy);
  }
}

void Chains::expect(const CarriedMessage& message) {
  for (ChainTracker* tracker : trackers_of_[message.receiver]) tracker->expect(message);
}

void Chains::end_restore() {
  for (ChainTracker& tracker : trackers_) tracker.end_restore();
}

}  // namespace tactus::detail
