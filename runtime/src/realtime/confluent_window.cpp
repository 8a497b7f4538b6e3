// The window of an instant opens when the instant is due. A job waits for a link only while the
// link could still bring a message that must come first, and the window of that message's instant
// is open. So a worker that has stalled for longer than the window is not waited for at all, and
// with an infinite window this is the logical mode's rule.
#include "realtime/confluent_window.hpp"

#include <algorithm>
#include <map>

namespace tactus::detail {

ConfluentWindow::ConfluentWindow(const Plan& plan, std::uint32_t worker, Mailbox& mailbox,
                                 const Pace& pace, Duration size)
    : mailbox_{&mailbox}, pace_{&pace}, size_{size} {
  // A mailbox has its links in the plan's order.
  std::map<std::uint32_t, const ReceivingEnd*> end_of;
  for (std::uint32_t link = 0; link < plan.links.size(); ++link) {
    if (plan.links[link].to == worker) end_of.emplace(link, &mailbox.incoming()[end_of.size()]);
  }

  const std::vector<std::uint32_t>& leaves = plan.leaves_on[worker];
  std::map<std::uint32_t, std::uint32_t> gate_for;
  for (const std::uint32_t leaf : leaves) {
    const std::uint32_t reach = leaf == none ? worker : plan.reach_of[leaf];
    const auto [gate, is_new] = gate_for.try_emplace(reach, gates_.size());
    gate_of_.push_back(gate->second);
    if (!is_new) continue;
    gates_.push_back({{}, IndexedHeap<Tag>{leaves.size()}});
    for (const std::uint32_t link : plan.reaches[reach])
      gates_.back().links.push_back(end_of.at(link));
  }
}

bool ConfluentWindow::hold(std::uint32_t model, Tag need) {
  Gate& gate = gates_[gate_of_[model]];
  if (std::ranges::all_of(gate.links,
                          [need](const ReceivingEnd* link) { return link->promise() >= need; }))
    return false;
  gate.held.set(model, need);
  return true;
}

bool ConfluentWindow::holds_any() const {
  return std::ranges::any_of(gates_, [](const Gate& gate) { return !gate.held.empty(); });
}

WallTime ConfluentWindow::let_go(WallTime now, std::vector<std::uint32_t>& freed) {
  const bool is_current = refresh_promises();
  WallTime next = infinity;
  for (Gate& gate : gates_) {
    while (!gate.held.empty()) {
      if (const WallTime time = closes(gate, gate.held.top().key, is_current); time > now) {
        next = std::min(next, time);
        break;
      }
      freed.push_back(gate.held.pop());
    }
  }
  return next;
}

/// An idle neighbour's bound grows old without its being behind, so a scan must renew it before a
/// window is judged by it. Returns false if the scan failed.
bool ConfluentWindow::refresh_promises() {
  for (const Gate& gate : gates_) {
    if (gate.held.empty()) continue;
    for (const ReceivingEnd* link : gate.links) {
      if (link->promise() < link->outlook()) return mailbox_->scan();
    }
  }
  return true;
}

WallTime ConfluentWindow::closes(const Gate& gate, Tag need, bool is_current) const {
  WallTime latest;
  for (const ReceivingEnd* link : gate.links) {
    if (link->promise() >= need) continue;
    const Time awaited = is_current ? link->promise().time : std::min(link->outlook(), need).time;
    latest = std::max(latest, pace_->wall(awaited) + size_);
  }
  return latest;
}

}  // namespace tactus::detail
