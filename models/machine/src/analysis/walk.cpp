// The steps are those of Parallel DEVS, for the machines of a model file.
#include "analysis/walk.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "rules.hpp"

namespace tactus::machine {
namespace {

constexpr std::size_t messages_per_stay = 10;
/// Few instants have more steps than this, and only those are searched for a loop.
constexpr int innocent_steps = 8;

std::uint64_t thing(std::uint32_t member, std::size_t part, bool is_message) {
  return (std::uint64_t{member} << 32U) | (part << 1U) | (is_message ? 1U : 0U);
}

}  // namespace

void Walk::begin(std::span<const std::uint32_t> members) {
  earlier_stays_ += stays_.size();
  stays_.clear();
  bags_.clear();
  early_.clear();
  ignored_.clear();
  events_ = {};
  states_ = messages_ = {};
  for (const std::uint32_t member : members) {
    enter(member, (*models_)[member].model->initial, {});
    for (const Design::Input* input : (*models_)[member].script)
      post({input->at, member, static_cast<std::uint32_t>(input->to.port)});
  }
}

Time Walk::next() {
  const auto is_cancelled = [this](const Event& event) {
    return event.port == timer && event.stay != present_[event.member];
  };
  while (!events_.empty() && is_cancelled(events_.top())) events_.pop();
  return events_.empty() ? infinity : events_.top().time;
}

bool Walk::has_given_up() const {
  return earlier_stays_ + stays_.size() > max_stays_ || sent_ > messages_per_stay * max_stays_;
}

bool Walk::take(Time now) {
  std::unordered_map<std::uint64_t, std::size_t> stays_at;
  for (int steps = 0; next() == now && !has_given_up(); ++steps) {
    step(now);
    if (steps < innocent_steps) continue;
    // Messages that are on their way cannot change what happens within this instant.
    const auto [seen, is_new] = stays_at.try_emplace(states_.as_of({}), stays_.size());
    if (is_new) continue;
    std::set<Analysis::Place> named;
    for (const Stay& stay : std::span{stays_}.subspan(seen->second)) {
      const Analysis::Place place = models_->place(stay.member, stay.state);
      // What only listens is no part of the loop.
      if (models_->state(stay.member, stay.state).after == Duration{} && named.insert(place).second)
        loop_.push_back(place);
    }
    return false;
  }
  return !has_given_up();
}

bool Walk::take_through(Time end) {
  while (!next().is_infinite() && next() <= end) {
    if (!take(next())) return false;
  }
  return true;
}

void Walk::post(const Event& message) {
  events_.push(message);
  messages_ = messages_ + Fingerprint{thing(message.member, message.port, true), message.time};
}

void Walk::step(Time now) {
  due_.clear();
  // What is sent with no delay joins the queue, and so this step.
  while (next() == now) {
    const Event event = due_.emplace_back(events_.top());
    events_.pop();
    if (event.port != timer) {
      messages_ = messages_ - Fingerprint{thing(event.member, event.port, true), now};
      continue;
    }
    const auto& emit = models_->state(event.member, present(event.member).state).emit;
    for (const Design::Coupling* coupling : (*models_)[event.member].couplings) {
      if (std::ranges::none_of(emit,
                               [&](const auto& sent) { return sent.first == coupling->from.port; }))
        continue;
      models_->for_each_at(coupling->to, [&](std::uint32_t to) {
        post({now + coupling->delay, to, static_cast<std::uint32_t>(coupling->to.port)});
        ++sent_;
      });
    }
  }
  std::ranges::sort(due_);
  for (auto first = due_.begin(); first != due_.end();) {
    const auto last = std::find_if(
        first, due_.end(), [&](const Event& event) { return event.member != first->member; });
    transit({std::exchange(first, last), last}, now);
  }
}

/// `events` are one member's, with its timer last if that is due.
void Walk::transit(std::span<const Event> events, Time now) {
  const std::uint32_t member = events.front().member;
  const bool is_imminent = events.back().port == timer;
  const std::span bag = events.first(events.size() - (is_imminent ? 1 : 0));
  const std::uint32_t state = present(member).state;
  stays_[present_[member]].computes = is_imminent;
  if (!bag.empty()) bags_.push_back({member, state, now});

  const bool input_first = !is_imminent || (*models_)[member].model->external_first;
  if (input_first && !bag.empty() && react(bag, now)) return;
  if (is_imminent) move(member, models_->state(member, state).next.value_or(state), now);
  if (!input_first && !bag.empty()) std::ignore = react(bag, now);
}

/// Returns whether the bag made the model leave its state.
bool Walk::react(std::span<const Event> bag, Time now) {
  const std::uint32_t member = bag.front().member;
  const auto& rules = models_->state(member, present(member).state).on;
  for (const Event& message : bag) {
    if (std::ranges::any_of(rules, [&](const auto& rule) { return rule.first == message.port; })) {
      ignored_.erase({member, message.port});
    } else {
      ignored_.try_emplace({member, message.port}, Bag{member, present(member).state, now});
    }
  }
  const auto rule = rule_for(
      *(*models_)[member].model, present(member).state,
      [bag](std::size_t port) { return std::ranges::binary_search(bag, port, {}, &Event::port); });
  if (!rule) return false;
  stays_[present_[member]].port = static_cast<std::uint32_t>(rule->first);
  move(member, rule->second, now);
  return true;
}

void Walk::move(std::uint32_t member, std::size_t state, Time now) {
  Stay& left = stays_[present_[member]];
  left.end = now;
  states_ = states_ - mark_of(left);
  enter(member, state, now);
}

void Walk::enter(std::uint32_t member, std::size_t state, Time now) {
  present_[member] = stays_.size();
  states_ =
      states_ + mark_of(stays_.emplace_back(Stay{member, static_cast<std::uint32_t>(state), now}));
  const Design::State& entered = models_->state(member, state);
  if (!entered.after.is_infinite()) {
    events_.push({now + entered.after, member, timer, present_[member]});
    return;
  }
  for (const auto& [port, then] : entered.on) {
    if (const auto came = ignored_.extract({member, port})) {
      early_.push_back({{models_->place(member, state), (*models_)[member].model->inputs[port], now,
                         came.mapped().time - now},
                        came.mapped().state});
    }
  }
}

Fingerprint Walk::mark_of(const Stay& stay) const {
  return {thing(stay.member, stay.state, false),
          stay.start + models_->state(stay.member, stay.state).after};
}

}  // namespace tactus::machine
