// The core whose clock is furthest behind has the next turn, so none sees news before it was sent.
// Idle cores sleep on the same doorbells as threads do, and only news takes time to reach them.
#include "drivers/simulated_cores.hpp"

#include <algorithm>
#include <stdexcept>

namespace tactus::detail {

/// When it next does anything, and whether that is a turn. News that is due goes first.
std::pair<WallTime, bool> SimulatedCores::Core::next() const {
  return std::min(std::pair{party->mailbox().next_delivery(), false}, std::pair{due, true});
}

bool SimulatedCores::Core::take_turn(Control& control) {
  if (std::exchange(asleep, false)) control.stop_listening(party->index());
  party->clock().skip_to(due);
  const Turn turn = party->turn();
  if (turn.outcome == Turn::Outcome::halted) return false;
  asleep = turn.outcome == Turn::Outcome::idle;
  finished = turn.outcome == Turn::Outcome::finished;
  due = turn.outcome == Turn::Outcome::worked ? party->clock().now() : turn.due;
  if (asleep) due = std::min(due, party->mailbox().next_arrival(party->clock().now()));
  if (finished) due = infinity;
  if (asleep) control.listen(party->index(), turn.interest);
  return true;
}

void SimulatedCores::adopt(std::span<Party* const> parties) {
  now_ = infinity;
  for (Party* party : parties) {
    cores_.push_back({party, party->clock().now()});
    party->mailbox().delay_by(&party->clock(), latency_);
    if (party != parties.back()) now_ = std::min(now_, party->clock().now());
  }
}

void SimulatedCores::add_to(std::span<CoreState> states) const {
  for (const Core& core : workers().first(std::min(workers().size(), states.size()))) {
    CoreState& state = states[core.party->index()];
    const WorkerSignals& signals = control_->signals(core.party->index());
    state.clock = std::max(state.clock, now_);
    state.due = core.finished ? state.clock : core.due;
    if (core.asleep) state.interest = {signals.interest, signals.horizon};
    state.bulletins = core.party->mailbox().bulletins();
  }
}

void SimulatedCores::resume(std::span<Party* const> parties, std::span<const CoreState> states) {
  adopt(parties);
  for (std::size_t worker = 0; worker < states.size(); ++worker) {
    Core& core = cores_[worker];
    core.asleep = states[worker].due > core.due;
    if (!core.asleep) continue;
    core.due = states[worker].due;
    control_->listen(worker, states[worker].interest);
  }
}

void SimulatedCores::drive(std::span<Party* const> parties, const CallerWork& caller_work) {
  if (cores_.empty()) adopt(parties);
  // The observers may hold values that the last run left for this one.
  if (Core& observers = cores_.back(); observers.asleep) observers.due = now_;

  for (;;) {
    Core& core = *std::ranges::min_element(cores_, {}, &Core::next);
    const auto [now, is_turn] = core.next();
    if (now.is_infinite() && std::ranges::all_of(cores_, &Core::finished)) break;
    if (control_->stopping()) {
      show_values();
      return;
    }
    if (has_reached_the_end(now)) {
      now_ = std::max(now_, pace_->wall(control_->until()));
      show_values();
      return;
    }
    if (now.is_infinite()) throw std::logic_error{"every simulated core is waiting for another"};
    now_ = std::max(now_, now);
    if (!is_turn) {
      core.party->mailbox().deliver_next();
    } else if (!core.take_turn(*control_)) {
      show_values();
      return;
    }
    caller_work();
    for (Core& other : cores_) {
      if (other.asleep && !control_->signals(other.party->index()).bell.armed()) other.due = now;
    }
  }
  for (const Core& core : std::exchange(cores_, {})) core.party->mailbox().delay_by(nullptr, {});
}

bool SimulatedCores::has_reached_the_end(WallTime now) const {
  const Time until = control_->until();
  return until < control_->end() && now >= pace_->wall(until) && !has_work_before(until);
}

bool SimulatedCores::has_work_before(Time time) const {
  const auto has_work = [time](const Core& core) { return core.party->has_work_before(time); };
  return std::ranges::any_of(workers(), has_work) || next_in_transit() < time;
}

/// The observers get all that has been sent to them, though its jobs have yet to end.
void SimulatedCores::show_values() {
  for (const Core& core : workers()) core.party->mailbox().flush_to_observers();
  cores_.back().party->receive();
}

void SimulatedCores::wake_all() {
  for (Core& core : cores_) {
    if (core.asleep) core.due = std::min(core.due, now_);
  }
}

void SimulatedCores::release() {
  for (const Core& core : cores_) {
    if (core.asleep) control_->stop_listening(core.party->index());
    core.party->clock().skip_to(now_);
  }
  for (const Core& core : std::exchange(cores_, {})) {
    Mailbox& mailbox = core.party->mailbox();
    while (!mailbox.next_delivery().is_infinite()) mailbox.deliver_next();
    mailbox.delay_by(nullptr, {});
  }
}

Time SimulatedCores::next_in_transit() const {
  Time next = infinity;
  for_each_in_transit([&next](InTransit, std::uint32_t, Tag tag, const Envelope&) {
    next = std::min(next, tag.time);
  });
  return next;
}

void SimulatedCores::add_to(Report& report) const {
  for_each_in_transit(
      [&report](InTransit, std::uint32_t, Tag, const Envelope&) { ++report.messages.pending; });
}

}  // namespace tactus::detail
