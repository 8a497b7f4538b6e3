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

  const std::vector<ModelId>& leaves = plan.leaves_on[worker];
  std::map<std::uint32_t, std::uint32_t> gate_for;
  for (const ModelId leaf : leaves) {
    const std::uint32_t reach = leaf == none ? worker : plan.reach_of[leaf];
    const auto [gate, is_new] = gate_for.try_emplace(reach, gates_.size());
    gate_of_.push_back(gate->second);
    if (!is_new) continue;
    gates_.push_back({{}, IndexedHeap<Tag>{leaves.size()}});
    for (const std::uint32_t link : plan.reaches[reach])
      gates_.back().links.push_back(end_of.at(link));
  }
}

void ConfluentWindow::use(UpstreamSearch& search, const Influence& influence,
                          std::span<const ModelId> ids) {
  search_ = &search;
  for (const ModelId id : ids)
    served_id_.push_back(
        influence.is_protected(id) && UpstreamSearch::can_serve(id, influence) ? id : no_model);
}

bool ConfluentWindow::is_promised(const Gate& gate, Tag need) {
  return std::ranges::all_of(gate.links,
                             [need](const ReceivingEnd* link) { return link->promise() >= need; });
}

bool ConfluentWindow::hold(std::uint32_t model, Tag need, bool heeds_optional) {
  Gate& gate = gates_[gate_of_[model]];
  if (is_promised(gate, need)) return false;
  if (search_ != nullptr && served_id_[model] != none) {
    searched_.push_back({model, need, heeds_optional});
  } else {
    gate.held.set(model, need);
  }
  return true;
}

bool ConfluentWindow::holds_any() const {
  return !searched_.empty() ||
         std::ranges::any_of(gates_, [](const Gate& gate) { return !gate.held.empty(); });
}

WallTime ConfluentWindow::let_go(WallTime now, std::vector<std::uint32_t>& freed) {
  const bool is_current = refresh_promises();
  WallTime next = searched_.empty() ? infinity : let_searched_go(now, freed);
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

WallTime ConfluentWindow::let_searched_go(WallTime now, std::vector<std::uint32_t>& freed) {
  WallTime next = infinity;
  std::optional<bool> is_current;
  std::erase_if(searched_, [&](const Searched& held) {
    const Gate& gate = gates_[gate_of_[held.model]];
    const std::optional<Tag> step =
        search_->earliest_step(served_id_[held.model], held.heeds_optional, now);
    WallTime time = now;
    if (!step || *step < held.need) {
      if (!is_current) is_current = mailbox_->scan();
      if (!is_promised(gate, held.need))
        time = step ? pace_->wall(step->time) + size_ : closes(gate, held.need, *is_current);
    }
    if (time > now) {
      next = std::min(next, time);
    } else {
      freed.push_back(held.model);
    }
    return time <= now;
  });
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
