// Algorithm 1 of Sarjoughian and Gholami's paper on action-level real-time DEVS. Each action is one
// firm state, whose deadline is the end of its window.
#include <fmt/format.h>

#include <tactus/actor.hpp>
#include <tactus/archive.hpp>
#include <tactus/error.hpp>

namespace tactus {
namespace {

constexpr int max_fallbacks = 1000;

[[noreturn]] void refuse_action(const Action& action, std::string_view cause) {
  throw Error{fmt::format("the action {} has the window [{}, {}], {}", action.name,
                          to_string(action.earliest), to_string(action.latest), cause)};
}

}  // namespace

const Action* Actor::action() const {
  return sequence_ != nullptr ? &sequence_->actions[index_] : nullptr;
}

Next Actor::start() {
  sequence_ = nullptr;
  return follow(on_start());
}

void Actor::output() const {
  if (action()->output) action()->output();
}

Next Actor::internal() {
  const Action& ended = *action();
  if (terminated()) {
    ++counts_.terminated;
    on_terminated(ended);
  } else {
    ++counts_.completed;
    if (ended.effect) ended.effect();
  }
  if (++index_ < sequence_->actions.size()) return begin_action();
  sequence_ = nullptr;
  return follow(on_finish());
}

Next Actor::external(Duration elapsed) {
  const Course course = on_input(elapsed);
  if (!course.changes_) return resume();
  if (sequence_ != nullptr) ++counts_.preempted;
  return follow(course);
}

void Actor::checkpoint_base(Archive& archive) {
  archive.pointer(sequence_);
  archive(index_, counts_);
  if (sequence_ != nullptr && index_ >= sequence_->actions.size())
    throw Error{"it was saved in an action that it does not have here"};
}

Next Actor::follow(Course course) {
  const Sequence* chosen = course.sequence_;
  for (int tried = 0; chosen != nullptr && chosen->guard && !chosen->guard(); ++tried) {
    if (tried == max_fallbacks) throw Error{"its fallbacks form a loop in which no guard holds"};
    chosen = chosen->fallback;
  }
  if (chosen != nullptr && chosen->actions.empty()) throw Error{"a sequence has no actions"};
  sequence_ = chosen;
  index_ = 0;
  return chosen != nullptr ? begin_action() : passive();
}

Next Actor::begin_action() {
  const Action& next = *action();
  const Duration width = next.latest - next.earliest;
  if (next.earliest < Duration{} || next.earliest.is_infinite() || width < Duration{})
    refuse_action(next, "which must start at a finite time from 0s on and not end before that");
  if (width.is_infinite() && next.timing == Timing::drawn)
    refuse_action(next, "which has no end to draw up to");

  Duration duration = next.earliest;
  switch (next.timing) {
    case Timing::earliest: break;
    case Timing::midpoint:
      if (!width.is_infinite()) duration += width / 2;
      break;
    case Timing::drawn:
      duration +=
          Duration::from_ns(1) * random().below(static_cast<std::uint64_t>(width.count()) + 1);
      break;
    case Timing::chosen:
      duration = duration_of(next);
      if (duration < next.earliest || duration > next.latest)
        refuse_action(next, "but was given " + to_string(duration));
  }
  return after(duration).deadline(next.latest).wcet(next.wcet).firm();
}

}  // namespace tactus
