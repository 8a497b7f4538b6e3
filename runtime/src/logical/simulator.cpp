// Both phases visit the models in memory order, and touch each of them once.
#include "logical/simulator.hpp"

#include <algorithm>
#include <cassert>

#include "host/prefetch.hpp"
#include "model/access.hpp"
#include "model/dangling.hpp"

namespace tactus::detail {
namespace {

/// How much of a model is fetched before its turn, and how many turns before. Fewer models than
/// `cached_models` stay in the cache anyway.
constexpr std::size_t fetched_lines = 8;
constexpr std::size_t fetch_distance = 3;
constexpr std::size_t cached_models = 512;
/// So many come from main memory, where it pays to fetch lines that may not be needed.
constexpr std::size_t uncached_models = 8192;
constexpr std::size_t uncached_lines = 20;
/// The same for a model whose event is one of the next few hundred.
constexpr std::size_t near_lines = 3;
/// The receivers of a larger block are many enough to be fetched in turn.
constexpr std::size_t near_messages = 8;

}  // namespace

Simulator::Simulator(const Setup& setup)
    : table_{setup.table},
      shared_bags_{setup.shared_bags},
      timers_{table_.size()},
      zero_advance_{table_.size() + shared_bags_.size()},
      active_{table_.size() + shared_bags_.size()},
      order_(table_.size() + shared_bags_.size() + fetch_distance),
      journal_{setup.journal},
      track_{setup.track},
      log_{setup.log},
      is_watched_{journal_ != nullptr || track_ != nullptr || log_ != nullptr},
      resumed_{setup.resumed},
      worker_{setup.worker} {
  assert(resumed_ == nullptr || !resumed_->has_backlog());
  if (resumed_ != nullptr) present_.time = resumed_->now;
  if (!setup.select_priorities.empty()) selector_.emplace(setup.select_priorities);
  slots_.reserve(table_.size() + shared_bags_.size());
  for (Atomic* model : setup.table.models) slots_.push_back({model, nullptr});
  for (const auto& shared_bag : shared_bags_) slots_.push_back({shared_bag.get(), nullptr});
}

Simulator::~Simulator() {
  for (MessageBlock* block : due_blocks_) block->release_boxes();
}

void Simulator::start() {
  for (std::uint32_t index = 0; index < table_.size(); ++index) {
    Atomic& model = *slots_[index].model;
    Access::marks(model) = {};
    if (const Timer* const timer = resumed_ != nullptr ? resumed_->timer_of(model) : nullptr) {
      resume_timer(index, *timer);
      continue;
    }
    Access::now(model) = present_.time;
    const auto start = [&model] { return Access::start(model); };
    blame(present_, true, table_.id(index), model, [&] {
      schedule(index, model,
               log_ == nullptr
                   ? start()
                   : log_->note(worker_, model, present_, TransitionRecord::Kind::start, start));
    });
  }
}

void Simulator::resume_timer(std::uint32_t index, const Timer& timer) {
  Atomic& model = *slots_[index].model;
  // Anchored at completion, its state may have started later, and no time can elapse backwards.
  Access::now(model) = std::min(Access::now(model), present_.time);
  schedule(index, model, after(timer.due.time - present_.time).optional(timer.terms.is_optional()));
  if (timer.due == never && !timer.terms.advance().is_infinite()) {
    Access::marks(model).has_timer = true;
    timers_.set_beyond_time(index);
  }
  table_.resume_state(index, timer);
}

std::vector<RunningTimer> Simulator::running_timers() const {
  assert(!open_ && !chained_);
  std::vector<RunningTimer> timers;
  for (std::uint32_t index = 0; index < table_.size(); ++index) {
    if (Access::marks(*slots_[index].model).has_timer)
      timers.push_back({timers_.time_of(index), index});
  }
  return timers;
}

void Simulator::resume(Time present, std::vector<RunningTimer> timers) {
  timers_ = Timers{table_.size()};
  // The wheel takes nothing before the first timer that it is given.
  if (!timers.empty())
    std::iter_swap(timers.begin(), std::ranges::min_element(timers, {}, &RunningTimer::due));
  for (const auto [due, index] : timers)
    due.is_infinite() ? timers_.set_beyond_time(index) : timers_.set(index, due);
  present_ = {present};
}

/// Calls `visit(index, slot)` for the first `count` models of `order_`.
template <class Visit>
inline void Simulator::visit(std::size_t count, bool in_transition, Visit visit) {
  Slot* const slots = slots_.data();
  const std::uint32_t* at = order_.data();
  const bool fetches = table_.are_large() && count >= cached_models;
  try {
    for (const std::uint32_t* const end = at + count; at != end; ++at) {
      if (fetches) {
        const Atomic* const coming = slots[at[fetch_distance]].model;
        count < uncached_models ? prefetch_lines<fetched_lines>(coming)
                                : prefetch_lines<uncached_lines>(coming);
      }
      visit(*at, slots[*at]);
    }
  } catch (...) {
    if (in_transition)
      table_.counts().transitions -= count - 1 - static_cast<std::size_t>(at - order_.data());
    throw table_.fault_of(*at, present_, in_transition);
  }
}

[[gnu::flatten]] void Simulator::emit(Tag step) {
  assert(!open_ && step <= next());
  present_ = step;
  open_ = true;
  table_.agenda().take(step, due_blocks_);
  if (std::exchange(chained_, false)) {
    std::swap(active_, zero_advance_);
  } else if (timers_.next() == step.time) {
    timers_.take(step.time, active_);
  } else {
    return;
  }
  if (selector_) [[unlikely]] {
    selector_->choose(active_);
    chained_ = selector_->has_waiting();
  }

  std::size_t count = 0;
  active_.for_each(
      [&count, order = order_.data()](std::uint32_t index) { order[count++] = index; });
  table_.counts().released += count;
  visit(count, false, [&](std::uint32_t /*index*/, Slot& slot) {
    Access::marks(*slot.model).is_imminent = true;
    table_.release(*slot.model, step);
    Access::output(*slot.model);
  });
}

[[gnu::flatten]] void Simulator::transit() {
  const bool boxed = sort_messages();
  has_sorted_ = true;
  if (!shared_bags_.empty()) fill_shared_bags();
  std::size_t count = 0;
  active_.drain([&count, order = order_.data()](std::uint32_t index) { order[count++] = index; });
  table_.counts().transitions += count;
  visit(count, true, [this](std::uint32_t index, Slot& slot) { make_transition(index, slot); });

  if (!filled_bags_.empty()) clear_shared_bags();
  for (MessageBlock* block : due_blocks_) {
    if (boxed) block->release_boxes();
    table_.pool().give_back(block);
  }
  due_blocks_.clear();
  open_ = has_sorted_ = false;

  for (const std::uint32_t index : timers_.take_near())
    prefetch_lines<near_lines>(slots_[index].model);
  table_.agenda().take_near([this](MessageBlock& block) {
    if (block.count > near_messages) return;
    block.for_each([this](const Envelope& envelope) {
      prefetch_lines<near_lines>(slots_[envelope.address.model].model);
      table_.bags().prefetch(envelope.address.input);
    });
  });
}

/// Chains each envelope to its receiver's slot, without touching the receiver.
/// Returns whether any of them is boxed.
inline bool Simulator::sort_messages() {
  bool boxed = false;
  Slot* const slots = slots_.data();
  for (MessageBlock* block : due_blocks_) {
    table_.counts().delivered += block->count;
    block->for_each([&](Envelope& envelope) {
      envelope.next = std::exchange(slots[envelope.address.model].inbox, &envelope);
      active_.insert(envelope.address.model);
      boxed |= envelope.address.boxed;
    });
  }
  return boxed;
}

/// Lays each shared bag out on all its ports, whose models take its place among the active ones.
[[gnu::noinline]] void Simulator::fill_shared_bags() {
  active_.for_each([this](std::uint32_t index) {
    if (index >= table_.size()) filled_bags_.push_back(index);
  });
  for (const std::uint32_t index : filled_bags_) {
    SharedBag& shared_bag = *shared_bags_[index - table_.size()];
    active_.erase(index);
    table_.bags().fill(std::exchange(slots_[index].inbox, nullptr));
    for (const auto [port, model] : shared_bag.receivers) {
      Access::first(*port) = Access::first(shared_bag.input);
      Access::size(*port) = Access::size(shared_bag.input);
      Access::marks(*slots_[model].model).has_shared_bag = true;
      active_.insert(model);
    }
    const std::size_t further = shared_bag.input.size() * (shared_bag.receivers.size() - 1);
    table_.counts().sent += further;
    table_.counts().delivered += further;
    table_.bags().clear();
  }
}

[[gnu::noinline]] void Simulator::clear_shared_bags() {
  for (const std::uint32_t index : filled_bags_) {
    for (const auto [port, model] : shared_bags_[index - table_.size()]->receivers) {
      Access::first(*port) = nullptr;
      Access::size(*port) = 0;
    }
  }
  filled_bags_.clear();
}

inline void Simulator::make_transition(std::uint32_t index, Slot& slot) {
  if (is_watched_) [[unlikely]] {
    make_watched_transition(index, slot);
  } else {
    make_transition(index, slot, [](auto transition) { return transition(); });
  }
}

[[gnu::noinline]] void Simulator::make_watched_transition(std::uint32_t index, Slot& slot) {
  const Marks marks = Access::marks(*slot.model);
  const bool has_bag = slot.inbox != nullptr || marks.has_shared_bag;
  tell_watchers(index, slot.inbox, has_bag);
  make_transition(index, slot, [&](auto transition) {
    if (log_ == nullptr) return transition();
    return log_->note(worker_, *slot.model, present_, kind_of(marks.is_imminent, has_bag),
                      transition);
  });
}

template <class Call>
inline void Simulator::make_transition(std::uint32_t index, Slot& slot, Call call) {
  Atomic& model = *slot.model;
  const Marks marks = Access::marks(model);
  Envelope* const inbox = std::exchange(slot.inbox, nullptr);
  const bool has_bag = inbox != nullptr || marks.has_shared_bag;

  table_.bags().fill(inbox);
  const auto transition = [&] {
    return Access::transit(model, kind_of(marks.is_imminent, has_bag), present_.time);
  };
  if (marks.is_imminent) {
    schedule(index, model, call(transition));
    table_.counts().optional_met += marks.is_optional ? 1 : 0;
  } else {
    const Next next = call(transition);
    Access::marks(model).has_shared_bag = false;
    if (!next.resumes()) {
      if (selector_) [[unlikely]]
        selector_->excuse(index);
      if (marks.has_timer) timers_.cancel(index);
      schedule(index, model, next);
    }
  }
  table_.bags().clear();
}

inline void Simulator::schedule(std::uint32_t index, Atomic& model, const Next& next) {
  const Time due = table_.enter(index, model, next, present_.time);
  if (Access::marks(model).has_timer) {
    due.is_infinite() ? timers_.set_beyond_time(index) : timers_.set(index, due);
  } else if (due == present_.time) {
    zero_advance_.insert(index);
    chained_ = true;
  }
}

[[gnu::noinline]] void Simulator::tell_watchers(std::uint32_t index, const Envelope* inbox,
                                                bool has_bag) {
  Atomic* const model = slots_[index].model;
  const Marks marks = Access::marks(*model);
  const State* const state = table_.state(index)->terms.state();
  const Time deadline = table_.state(index)->deadline;
  const std::string_view name =
      state != nullptr ? std::string_view{state->name} : std::string_view{};
  const Time now = present_.time;
  const auto write = [&](const JobRecord& job) {
    if (journal_ != nullptr) journal_->write(worker_, {job, table_.id(index), false, {}, {}, {}});
    if (track_ != nullptr) track_->add(job, table_.id(index), present_);
  };
  if (marks.is_imminent)
    write({model, name, worker_, false, marks.is_optional, Outcome::met, now, now, now, deadline});
  for (; track_ != nullptr && inbox != nullptr; inbox = inbox->next)
    track_->add_arrival(inbox->address.source, present_);
  if (has_bag) write({model, name, worker_, true, false, Outcome::met, now, now, now});
  is_watched_ = journal_ != nullptr || log_ != nullptr || (track_ != nullptr && !track_->is_full());
}

void Simulator::add_to(SnapshotWriter& snapshot) const {
  for (std::uint32_t index = 0; index < table_.size(); ++index) {
    const Marks marks = Access::marks(*slots_[index].model);
    Timer timer;
    if (marks.has_timer) {
      timer.due = {timers_.time_of(index)};
    } else if (zero_advance_.contains(index)) {
      timer.due = {present_.time};
    }
    if (const Timer* const state = table_.state(index)) {
      timer.terms = state->terms;
      timer.deadline = state->deadline;
    } else if (marks.has_timer || timer.due != never) {
      // Only a logical run can follow, to which no other terms matter.
      timer.terms = after({}).optional(marks.is_optional);
    }
    snapshot.add_timer(table_.id(index), timer);
  }
  SnapshotWriter::in_order(table_.agenda(), [&](Tag tag, const Envelope& envelope) {
    if (envelope.address.model < table_.size()) {
      snapshot.add_message(tag, envelope, nullptr);
      return;
    }
    for (const auto [port, model] : shared_bags_[envelope.address.model - table_.size()]->receivers)
      snapshot.add_message(tag, envelope, port);
  });
}

void Simulator::add_to(Report& report) const {
  report.workers[worker_].models = table_.size();
  if (table_.entered_dead_local() != nullptr)
    report.warnings.push_back(table_.entered_dead_local()->path() + ": " +
                              std::string{dead_local_cause});
  report.transitions += report.workers[worker_].transitions = table_.counts().transitions;
  // A message to a shared bag was counted once when it was sent.
  MessageCounts& messages = report.messages;
  messages.sent += table_.counts().sent;
  messages.delivered += table_.counts().delivered;
  const auto count_pending = [&](MessageBlock& block) {
    messages.pending += block.count;
    if (shared_bags_.empty()) return;
    block.for_each([&](const Envelope& envelope) {
      const std::uint32_t index = envelope.address.model;
      const std::size_t others =
          index < table_.size() ? 0 : shared_bags_[index - table_.size()]->receivers.size() - 1;
      messages.sent += others;
      messages.pending += others;
    });
  };
  if (has_sorted_) {
    // A transition has failed, and the models after it never got their bags.
    for (const Slot& slot : slots_) {
      for (const Envelope* left = slot.inbox; left != nullptr; left = left->next) {
        --messages.delivered;
        ++messages.pending;
      }
    }
  } else {
    for (MessageBlock* block : due_blocks_) count_pending(*block);
  }
  table_.agenda().for_each(count_pending);

  ComputationCounts optional{.met = table_.counts().optional_met};
  ComputationCounts mandatory;
  for (const Slot& slot : std::span{slots_}.first(open_ ? table_.size() : 0)) {
    const Marks marks = Access::marks(*slot.model);
    if (marks.is_imminent) ++(marks.is_optional ? optional : mandatory).pending;
  }
  optional.released = optional.met + optional.pending;
  mandatory.released = table_.counts().released - optional.released;
  mandatory.met = mandatory.released - mandatory.pending;
  report.mandatory += mandatory;
  report.optional += optional;
}

}  // namespace tactus::detail
