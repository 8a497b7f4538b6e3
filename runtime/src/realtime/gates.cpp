// Deadlines can put a model's work off past later work that depends on it. A model without
// deadlines then waits, and so stays exact. One with deadlines treats the laggard like a worker
// that is behind.
#include "realtime/gates.hpp"

#include <algorithm>

#include "realtime/fetch_ahead.hpp"

namespace tactus::detail {

Gates::Gates(std::uint32_t worker, const Context& context, std::span<const Task> tasks,
             Mailbox& mailbox, Controller& controller, Duration window)
    : options_{context.options},
      pace_{context.pace},
      influence_{context.influence},
      tasks_{tasks},
      controller_{&controller},
      window_{*context.plan, worker, mailbox, *context.pace, window},
      precedence_{*context.plan, worker, tasks.size()},
      touched_{tasks.size()},
      wait_lists_{tasks.size()},
      window_waits_{tasks.size()} {}

std::span<const std::uint32_t> Gates::examine(WallTime now, Time end) {
  passed_.clear();
  examined_.clear();
  touched_.drain([this](std::uint32_t model) { examined_.push_back(model); });
  const auto fetch = [this](std::uint32_t model) { prefetch_head(tasks_[model]); };
  for_each_fetched(examined_, fetch, [&](std::uint32_t model) {
    const Task& task = tasks_[model];
    window_.forget(model);
    window_waits_.erase(model);
    controller_->remove(model);
    wait_lists_.remove(model);
    std::erase_if(inversions_, [model](Inversion inversion) { return inversion.model == model; });
    if (task.is_running) {
      passed_.push_back(model);
    } else if (task.has_job() && task.due() < end &&
               !window_.hold(model, task.need(), heeds_optional(task))) {
      await_precedence(model, now);
    }
  });
  freed_.clear();
  window_closes_ = window_.holds_any() ? window_.let_go(now, freed_) : infinity;
  for (const std::uint32_t model : freed_) await_precedence(model, now);
  while (!window_waits_.empty() && pace_->wall(window_waits_.top().key) + window_.size() <= now)
    pass(window_waits_.pop());
  return passed_;
}

/// Optional work must not hold up mandatory work, unless the window says that nothing may be late.
bool Gates::heeds_optional(const Task& task) const {
  if (window_.size().is_infinite() || !influence_->has_optional_work()) return true;
  return !task.is_timed && (options_->admission != Admission::guarded ||
                            !influence_->has_deadlines() || !influence_->has_stake(task.id));
}

void Gates::await_precedence(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  const bool is_urgent = task.is_timed && !window_.size().is_infinite();
  // An output with a deadline goes out on time, whatever is waiting behind it.
  const auto blocker = is_urgent && task.computes_next()
                           ? std::nullopt
                           : precedence_.blocker_of(model, tasks_, heeds_optional(task));
  if (!blocker || (is_urgent && can_overtake(tasks_[*blocker]))) {
    gather(model, now);
    return;
  }
  // A model with no timer loses nothing by waiting for the outputs of its own instant.
  const Task& other = tasks_[*blocker];
  const bool completes_bag = task.timer == never && other.next().time == task.next().time;
  if (is_urgent && !completes_bag) {
    if (pace_->wall(task.next().time) + window_.size() <= now) {
      pass(model);
      return;
    }
    window_waits_.set(model, task.next().time);
  }
  wait_lists_.add(model, *blocker);
  if (is_urgent && options_->admission == Admission::guarded &&
      urgency_of(task).deadline < urgency_of(other).deadline)
    inversions_.push_back({model, *blocker});
}

/// A computation that is anchored at its completion sends only for a later time.
bool Gates::can_overtake(const Task& task) const {
  return task.computes_next() && options_->anchor == Anchor::completion &&
         task.terms.cost > Duration{};
}

Gates::Urgency Gates::urgency_of(const Task& task) const {
  if (task.computes_next()) return {task.deadline, task.terms.most_cost()};
  if (task.inputs.empty()) return {infinity, {}};
  const Terms reaction = influence_->reaction(task.id);
  return {task.next().time + reaction.next.deadline(),
          influence_->input_cost(task.id) + reaction.most_cost()};
}

std::span<const std::uint32_t> Gates::take_endangered(WallTime now) {
  passed_.clear();
  if (inversions_.empty()) return {};
  const Duration margin = options_->mode == Mode::realtime ? options_->safety_margin : Duration{};
  freed_.clear();
  for (const auto [model, blocker] : inversions_) {
    const auto [deadline, cost] = urgency_of(tasks_[model]);
    const Duration ahead = std::max(controller_->backlog(), urgency_of(tasks_[blocker]).cost);
    if (now + ahead + cost + margin > pace_->wall(deadline)) freed_.push_back(model);
  }
  for (const std::uint32_t model : freed_) pass(model);
  return passed_;
}

void Gates::gather(std::uint32_t model, WallTime now) {
  const Task& task = tasks_[model];
  if (task.gathers && !task.computes_next() && !window_.size().is_infinite() &&
      pace_->wall(task.next().time) + window_.size() > now) {
    window_waits_.set(model, task.next().time);
  } else {
    pass(model);
  }
}

void Gates::pass(std::uint32_t model) {
  wait_lists_.remove(model);
  window_waits_.erase(model);
  std::erase_if(inversions_, [model](Inversion inversion) { return inversion.model == model; });
  passed_.push_back(model);
}

WallTime Gates::next_opening() const {
  return std::min(window_closes_, pace_->wall(window_waits_.least_or(infinity)) + window_.size());
}

}  // namespace tactus::detail
