// The Parallel DEVS step of a dynamic model's members, and the change that may follow it.
#include "dynamic/executive.hpp"

#include <algorithm>
#include <iterator>
#include <set>

#include "model/dangling.hpp"
#include "plan/components.hpp"
#include "worker/fault.hpp"

namespace tactus::detail {

template <class Call>
void Executive::on_behalf_of(const Member& member, Call call) try {
  call();
} catch (const std::exception& error) {
  const std::string name = member.model->path().substr(model_->path().size() + 1);
  std::throw_with_nested(Error{name + ": " + error.what()});
}

Next Executive::start() {
  leaving_ = {};
  added_.clear();
  for (auto& [number, member] : members_.all()) {
    std::ignore = members_.take_inputs(member, infinity);
    added_.push_back(number);
  }
  forget_counts();
  has_started_ = true;
  end_change(Access::now(*model_));
  return plan(Access::now(*model_));
}

void Executive::output() {
  for (Member* member : members_.imminent_in(step_)) compute(*member);
  send_what_leaves();
}

void Executive::compute(Member& member) {
  Atomic& model = *member.model;
  const Time last = std::exchange(Access::now(model), Access::now(*model_));
  Access::identity(model).interruption = Access::identity(*model_).interruption;
  notes_.note_computation(member, false);
  const auto close = [&] {
    Access::now(model) = last;
    Access::identity(model).interruption = nullptr;
    outbox_.close([&](std::uint32_t /*exit*/, Duration /*delay*/, MessageBlock* block) {
      block->for_each([&](const Envelope& envelope) {
        sent_.push_back(
            {port_at(model, envelope.address.input), member.number, MessageCopy{envelope}});
        notes_.note_sending(sent_.back());
      });
      block->release_boxes();
      pool_.give_back(block);
    });
  };
  outbox_.open();
  try {
    on_behalf_of(member, [&model] { Access::output(model); });
  } catch (...) {
    close();
    throw;
  }
  close();
}

/// Those that were on their way to its outputs, and those that were just sent there with no delay.
void Executive::send_what_leaves() {
  std::vector<InnerMessage> due = leaving_.take(step_.time);
  for (std::uint32_t number = 0; number < sent_.size(); ++number) {
    const auto& [port, source, value] = sent_[number];
    const auto& ends = couplings_.ends_of(*port);
    for (const auto& [from, to, delay] : ends) {
      if (&to->owner() != model_ || delay > Duration{}) continue;
      due.push_back({to, source, value});
      due.back().value.envelope().address.is_shared = ends.size() > 1;
      notes_.note_posting(0, due.back(), step_.time, number);
    }
  }
  std::ranges::stable_sort(due, {}, &InnerMessage::source);
  for (const InnerMessage& message : due) {
    notes_.note_taking(0, message);
    // NOLINTNEXTLINE(*-downcast)
    Access::for_each_route(static_cast<const OutputPort&>(*message.port), message.value);
  }
}

void Executive::route(const InnerMessage& from, Time time, std::uint32_t number) {
  const auto& ends = couplings_.ends_of(*from.port);
  const bool is_members =
      from.source != InnerMessage::from_parent && from.source != InnerMessage::delivered;
  for (const auto& [port, to, delay] : ends) {
    // That has left with the output.
    if (&to->owner() == model_ && delay == Duration{} && is_members) continue;
    InnerMessage message{to, from.source, from.value};
    message.value.envelope().address.is_shared |= ends.size() > 1;
    post(std::move(message), time + delay, number);
  }
}

void Executive::post(InnerMessage message, Time time, std::uint32_t number) {
  Member* const receiver =
      &message.port->owner() != model_ ? &members_.of(message.port->owner()) : nullptr;
  notes_.note_posting(receiver != nullptr ? receiver->number : 0, message, time, number);
  if (receiver != nullptr) {
    members_.post(*receiver, time, std::move(message));
  } else {
    leaving_.messages.emplace(time, std::move(message));
  }
}

/// Returns how many values it has.
std::uint32_t Executive::take_own_inputs(std::uint32_t first_number) {
  std::uint32_t number = first_number;
  for (const PortEntry& entry : Access::identity(*model_).ports.entries()) {
    if (!entry.is_input) continue;
    auto& port = static_cast<InputPort&>(*entry.port_of(*model_));  // NOLINT(*-downcast)
    if (port.empty()) continue;
    const bool is_read_inside = !couplings_.ends_of(port).empty();
    for (Envelope* given = Access::first(port); given != nullptr; given = given->next) {
      // `restructure` can read it too, so neither may move it.
      given->address.is_shared |= is_read_inside;
      notes_.note_input(port);
      route({&port, InnerMessage::from_parent, MessageCopy{*given}}, Access::now(*model_),
            number++);
    }
  }
  return number - first_number;
}

Next Executive::transit(bool is_imminent) {
  const Time now = Access::now(*model_);
  const bool was_shed = Access::discarded(*model_) || Access::terminated(*model_);
  std::uint32_t first_input = 0;
  for (const InnerMessage& sent : std::exchange(sent_, {})) {
    if (!was_shed) route(sent, now, first_input);
    ++first_input;
  }
  const std::uint32_t inputs = take_own_inputs(first_input);

  const std::vector<Member*> imminent =
      is_imminent ? members_.imminent_in(step_) : std::vector<Member*>{};
  std::vector<Member*> active;
  std::ranges::set_union(imminent, members_.with_inputs_by(now), std::back_inserter(active), {},
                         &Member::number, &Member::number);
  std::vector<Atomic*> changed;
  changed.reserve(active.size());
  for (Member* member : active) {
    make_transition(*member,
                    std::ranges::binary_search(imminent, member->number, {}, &Member::number));
    changed.push_back(member->model);
  }

  is_restructuring_ = true;
  model_->restructure(changed);
  is_restructuring_ = false;
  // For chains, `restructure` is taken to pass its values on in order if it delivers as many.
  const bool passes_on = deliveries_.size() == inputs;
  if (!passes_on) notes_.note_unfollowed(!deliveries_.empty());
  end_change(now, passes_on ? first_input : none);
  const std::pair earlier{step_, model_->sequel_};
  const Next next = plan(now);
  return !is_imminent && earlier == std::pair{step_, model_->sequel_} ? resume() : next;
}

void Executive::make_transition(Member& member, bool is_imminent) {
  Atomic& model = *member.model;
  const Time now = Access::now(*model_);
  if (is_imminent) Access::now(model) = now;
  Access::discarded(model) = is_imminent && Access::discarded(*model_);
  Access::terminated(model) = is_imminent && Access::terminated(*model_);
  std::vector<InnerMessage> bag = members_.take_inputs(member, now);
  const bool discards_bag = Access::discarded(model) && member.timer.terms.discards_inputs();
  if (Access::discarded(model) || Access::terminated(model)) notes_.note_computation(member, true);
  for (const InnerMessage& message : bag) notes_.note_taking(member.number, message, discards_bag);
  if (discards_bag) bag.clear();

  const auto input_of = [&model](const InnerMessage& message) -> InputPort& {
    Port& port = *port_at(model, Access::index(*message.port));
    return static_cast<InputPort&>(port);  // NOLINT(*-downcast)
  };
  for (InnerMessage& message : std::views::reverse(bag)) {
    Envelope& envelope = message.value.envelope();
    envelope.next = std::exchange(Access::first(input_of(message)), &envelope);
    ++Access::size(input_of(message));
  }
  const auto empty_the_ports = [&](const Atomic* /*model*/) {
    for (const InnerMessage& message : bag) {
      Access::first(input_of(message)) = nullptr;
      Access::size(input_of(message)) = 0;
    }
  };
  const std::unique_ptr<const Atomic, decltype(empty_the_ports)> filled{&model, empty_the_ports};
  on_behalf_of(member, [&] {
    const TransitionRecord::Kind kind = kind_of(is_imminent, !bag.empty());
    Access::confluence(model) = unknown_confluence;
    const Next next = Access::transit(model, kind, now);
    notes_.note_transition(member, kind, next, now);
    if (!is_imminent && next.resumes()) return;
    enter(member, next, now);
    if (next.is_optional() || next.advance().is_infinite()) return;
    if (!bag.empty()) member.reaction_cost = std::max(member.reaction_cost, member.cost());
    if (is_imminent) member.least_advance = std::min(member.least_advance, next.advance());
  });
}

void Executive::enter(Member& member, const Next& next, Time now) {
  if (!has_valid_advance(next)) refuse(next);
  if (enters_dead_local(next)) throw Error{std::string{dead_local_cause}};
  members_.set_timer(member, Timer::starting(now, next));
}

/// Starts the children that it has added, and destroys those that it has removed.
void Executive::end_change(Time now, std::uint32_t first_number) {
  for (const std::uint64_t number : std::exchange(added_, {})) {
    const auto found = members_.all().find(number);
    if (found == members_.all().end()) continue;
    Member& member = found->second;
    Access::now(*member.model) = now;
    Access::random(*member.model) = Random{Access::random(*model_)()};
    on_behalf_of(member, [&] { enter(member, Access::start(*member.model), now); });
  }
  for (std::uint32_t number = first_number;
       InnerMessage & delivery : std::exchange(deliveries_, {})) {
    if (!is_childs(*delivery.port)) {
      ++counts_.undelivered;
    } else if (Access::identity(delivery.port->owner()).is_atomic) {
      post(std::move(delivery), now, number);
    } else {
      route(delivery, now, number);
    }
    if (number != none) ++number;
  }
  removed_.clear();
  has_changed_ = false;
}

/// Each member that the output can reach is counted once, with its costliest reaction.
Duration Executive::cost_induced_by(const Member& sender) {
  Duration cost;
  std::set<std::uint64_t> reached;
  for (std::vector<const Atomic*> left{sender.model}; !left.empty();) {
    const Atomic& model = *left.back();
    left.pop_back();
    for (const PortEntry& entry : Access::identity(model).ports.entries()) {
      if (entry.is_input) continue;
      for (const auto& [from, to, delay] : couplings_.ends_of(*entry.port_of(model))) {
        if (&to->owner() == model_) continue;
        const Member& receiver = members_.of(to->owner());
        if (!reached.insert(receiver.number).second) continue;
        const Duration reaction = receiver.costliest_reaction();
        cost += reaction;
        if (reaction > Duration{}) left.push_back(receiver.model);
      }
    }
  }
  return cost;
}

void Executive::look_beyond_step() {
  model_->sequel_ = {};
  if (!members_.all().contains(step_.alone)) return;
  const Member& member = members_.all().at(step_.alone);
  if (!member.timer.terms.is_optional()) return;
  const Sequel* const inner = Access::sequel(*member.model);
  model_->sequel_ = {
      std::min(leaving_.next(), members_.next_mandatory_work()) - step_.time,
      cost_induced_by(member) + (inner != nullptr ? inner->induced_cost : Duration{})};
}

Next Executive::plan(Time now) {
  step_ = members_.next_step(leaving_.next());
  look_beyond_step();
  if (step_.time.is_infinite()) return passive();
  const Duration advance = std::max(step_.time - now, Duration{});
  const Next next =
      after(advance).deadline(std::max(step_.deadline - now, advance)).wcet(step_.cost);
  if (step_.alone == 0) return next;
  const Next& own = members_.all().at(step_.alone).timer.terms;
  return next.optional(own.is_optional()).firm(own.is_firm()).preemptible(own.is_preemptible());
}

std::optional<Next> Executive::resume_at(Time now) {
  if (!has_changed_) return std::nullopt;
  end_change(std::max(now, Access::now(*model_)));
  // A step that was due before the change is still to be finished, and the next is planned then.
  return step_.time < now ? std::nullopt : std::optional{plan(now)};
}

}  // namespace tactus::detail
