// The runtime judges a step as a whole. So a state that it may shed or preempt ends in a step of
// its own, once nothing else is due in that instant.
#include "dynamic/members.hpp"

#include "admission/terms.hpp"
#include "model/access.hpp"

namespace tactus::detail {

Duration Member::cost() const { return Terms::of(timer.terms, {}, true).most_cost(); }

Duration Member::costliest_reaction() const {
  const State* const declared = Access::input_terms(*model).reaction;
  if (declared == nullptr || declared->terms.is_optional()) return reaction_cost;
  return std::max(reaction_cost, declared->terms.wcet());
}

Members::TimerKey Members::key_of(const Member& member) {
  const auto& [due, deadline, terms, repeats, work_seed] = member.timer;
  if (terms.is_optional()) return {due.time, Turn::optional_alone, deadline, member.number};
  if (terms.is_firm() || terms.is_preemptible())
    return {due.time, Turn::mandatory_alone, deadline, member.number};
  return {due.time, Turn::together, Time{}, member.number};
}

Member& Members::add(Atomic& model, std::uint64_t number) {
  numbers_[&model] = number;
  return by_number_[number] = {&model, number, {}, {}};
}

std::size_t Members::remove(const Atomic& model) {
  Member& member = of(model);
  const std::size_t messages = member.inputs.messages.size();
  set_timer(member, {});
  arrivals_.erase({member.inputs.next(), member.number});
  by_number_.erase(numbers_.extract(&model).mapped());
  return messages;
}

void Members::set_timer(Member& member, const Timer& timer) {
  timers_.erase(key_of(member));
  deadlines_.erase({member.timer.deadline, member.number});
  member.timer = timer;
  if (timer.due == never) return;
  timers_.insert(key_of(member));
  if (!timer.terms.is_optional() && !timer.deadline.is_infinite())
    deadlines_.emplace(timer.deadline, member.number);
}

void Members::post(Member& member, Time time, InnerMessage message) {
  arrivals_.erase({member.inputs.next(), member.number});
  // One that was added between runs can be ahead of a step that was still due.
  member.inputs.messages.emplace(std::max(time, Access::now(*member.model)), std::move(message));
  arrivals_.emplace(member.inputs.next(), member.number);
}

std::vector<InnerMessage> Members::take_inputs(Member& member, Time time) {
  if (member.inputs.next() > time) return {};
  arrivals_.erase({member.inputs.next(), member.number});
  std::vector<InnerMessage> due = member.inputs.take(time);
  if (!member.inputs.messages.empty()) arrivals_.emplace(member.inputs.next(), member.number);
  return due;
}

Time Members::latest_start_of_mandatory_work() const {
  Time latest = infinity;
  Duration work;
  for (const auto& [deadline, number] : deadlines_) {
    work += by_number_.at(number).cost();
    latest = std::min(latest, deadline - work);
  }
  return latest;
}

Time Members::next_mandatory_work() const {
  Time first = arrivals_.empty() ? infinity : arrivals_.begin()->first;
  for (const auto& [due, turn, deadline, number] : timers_) {
    if (due >= first) break;
    const Member& member = by_number_.at(number);
    const Sequel* const sequel = Access::sequel(*member.model);
    Terms terms = Terms::of(member.timer.terms, {}, false);
    terms.is_predictable = terms.next.state() != nullptr;
    terms.least_gap = sequel != nullptr ? sequel->least_gap : member.least_advance;
    first = std::min(first, first_mandatory(terms, due - terms.next.advance()).release);
  }
  return first;
}

InnerStep Members::next_step(Time other) const {
  InnerStep step;
  step.time = std::min(other, arrivals_.empty() ? infinity : arrivals_.begin()->first);
  for (const auto& [due, turn, deadline, number] : timers_) {
    const Member& member = by_number_.at(number);
    if (turn != Turn::together && due < step.time) {
      step = {due, number, deadline, member.cost()};
      // The runtime cannot see the other members' deadlines, so this must end in time for them.
      if (turn == Turn::optional_alone)
        step.deadline = std::min(deadline, latest_start_of_mandatory_work());
    }
    if (turn != Turn::together || due > step.time) break;
    step = {due, 0, std::min(step.deadline, member.timer.deadline), step.cost + member.cost()};
  }
  return step;
}

std::vector<Member*> Members::imminent_in(const InnerStep& step) {
  std::vector<Member*> imminent;
  if (step.alone != 0) {
    // It can have been removed between runs, while the step was due.
    if (const auto found = by_number_.find(step.alone); found != by_number_.end())
      imminent.push_back(&found->second);
    return imminent;
  }
  for (const auto& [due, turn, deadline, number] : timers_) {
    if (due != step.time || turn != Turn::together) break;
    imminent.push_back(&by_number_.at(number));
  }
  return imminent;
}

std::vector<Member*> Members::with_inputs_by(Time time) {
  std::vector<Member*> receivers;
  for (auto first = arrivals_.begin(); first != arrivals_.end() && first->first <= time; ++first)
    receivers.push_back(&by_number_.at(first->second));
  std::ranges::sort(receivers, {}, &Member::number);
  return receivers;
}

}  // namespace tactus::detail
