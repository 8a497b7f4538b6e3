// Both phases visit the models in memory order, and touch each of them once.
#include "logical/simulator.hpp"

#include <bit>

#include "host/prefetch.hpp"
#include "model/access.hpp"
#include "model/dangling.hpp"

namespace tactus::detail {
namespace {

/// How much of a model is fetched before its turn, and how many turns before. Fewer models than
/// `cached_models` stay in the cache anyway, and the hardware keeps ahead of small ones.
constexpr std::size_t fetched_lines = 8;
constexpr std::size_t fetch_distance = 3;
constexpr std::size_t cached_models = 512;
constexpr std::uintptr_t small_model_bytes = 256;
/// So many come from main memory, where it pays to fetch lines that may not be needed.
constexpr std::size_t uncached_models = 8192;
constexpr std::size_t uncached_lines = 20;
/// The same for a model whose event is one of the next few hundred.
constexpr std::size_t near_lines = 3;
/// The receivers of a larger block are many enough to be fetched in turn.
constexpr std::size_t near_messages = 8;

/// Goes by how far apart most of them lie, which takes in their arrays.
bool are_large(std::span<Atomic* const> models) {
  std::size_t large = 0;
  for (std::size_t i = 1; i < models.size(); ++i) {
    const auto gap =
        std::bit_cast<std::uintptr_t>(models[i]) - std::bit_cast<std::uintptr_t>(models[i - 1]);
    large += gap > small_model_bytes ? 1 : 0;
  }
  return 2 * large > models.size();
}

}  // namespace

Simulator::Simulator(Setup setup)
    : models_{static_cast<std::uint32_t>(setup.models.size())},
      has_large_models_{are_large(setup.models)},
      ranks_{setup.ranks.begin(), setup.ranks.end()},
      shared_bags_{setup.shared_bags},
      timers_{models_},
      zero_advance_{models_ + shared_bags_.size()},
      active_{models_ + shared_bags_.size()},
      order_(models_ + shared_bags_.size() + fetch_distance),
      bags_{setup.inputs},
      pool_{setup.pool},
      max_steps_{setup.max_steps},
      journal_{setup.journal},
      track_{setup.track},
      log_{setup.log},
      is_watched_{journal_ != nullptr || track_ != nullptr || log_ != nullptr},
      keeps_states_{is_watched_ || setup.keeps_states},
      resumed_{setup.resumed},
      worker_{setup.worker},
      states_(keeps_states_ ? models_ : 0) {
  if (resumed_ != nullptr) present_.time = resumed_->now;
  if (!setup.select_priorities.empty()) selector_.emplace(setup.select_priorities);
  slots_.reserve(models_ + shared_bags_.size());
  for (Atomic* model : setup.models) slots_.push_back({model, nullptr});
  for (const auto& shared_bag : shared_bags_) slots_.push_back({shared_bag.get(), nullptr});
}

Simulator::~Simulator() {
  for (MessageBlock* block : due_blocks_) block->release_boxes();
  agenda_.for_each([](MessageBlock& block) { block.release_boxes(); });
}

void Simulator::start() {
  for (std::uint32_t index = 0; index < models_; ++index) {
    Atomic& model = *slots_[index].model;
    Access::marks(model) = {};
    if (const Timer* const timer = resumed_ != nullptr ? resumed_->timer_of(model) : nullptr) {
      resume_timer(index, *timer);
      continue;
    }
    Access::now(model) = present_.time;
    const auto start = [&model] { return Access::start(model); };
    blame(present_, true, ranks_[index], model, [&] {
      schedule(index, model,
               log_ == nullptr
                   ? start()
                   : log_->note(worker_, model, present_, TransitionRecord::Kind::start, start));
    });
  }
}

void Simulator::resume_timer(std::uint32_t index, const Timer& timer) {
  Atomic& model = *slots_[index].model;
  schedule(index, model, after(timer.due.time - present_.time).optional(timer.terms.is_optional()));
  if (timer.due == never && !timer.terms.advance().is_infinite()) {
    Access::marks(model).has_timer = true;
    timers_.set_beyond_time(index);
  }
  if (keeps_states_) states_[index] = timer;
}

/// Calls `visit(index, slot)` for the first `count` models of `order_`.
template <class Visit>
inline void Simulator::visit(std::size_t count, bool in_transition, Visit visit) {
  Slot* const slots = slots_.data();
  const std::uint32_t* at = order_.data();
  const bool fetches = has_large_models_ && count >= cached_models;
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
    throw Fault{present_, in_transition, ranks_[*at], slots[*at].model, std::current_exception()};
  }
}

[[gnu::flatten]] void Simulator::emit(Tag step) {
  present_ = step;
  open_ = true;
  agenda_.take(step, due_blocks_);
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
  released_ += count;
  visit(count, false, [&](std::uint32_t /*index*/, Slot& slot) {
    Access::marks(*slot.model).is_imminent = true;
    Access::now(*slot.model) = step.time;
    if (step.step >= max_steps_) refuse_loop(max_steps_);
    Access::output(*slot.model);
  });
}

[[gnu::flatten]] void Simulator::transit() {
  const bool boxed = sort_messages();
  if (!shared_bags_.empty()) fill_shared_bags();
  std::size_t count = 0;
  active_.drain([&count, order = order_.data()](std::uint32_t index) { order[count++] = index; });
  transitions_ += count;
  visit(count, true, [this](std::uint32_t index, Slot& slot) { make_transition(index, slot); });

  if (!filled_bags_.empty()) clear_shared_bags();
  for (MessageBlock* block : due_blocks_) {
    if (boxed) block->release_boxes();
    pool_->give_back(block);
  }
  due_blocks_.clear();
  open_ = false;

  for (const std::uint32_t index : timers_.take_near())
    prefetch_lines<near_lines>(slots_[index].model);
  agenda_.take_near([this](MessageBlock& block) {
    if (block.count > near_messages) return;
    block.for_each([this](const Envelope& envelope) {
      prefetch_lines<near_lines>(slots_[envelope.address.model].model);
      bags_.prefetch(envelope.address.input);
    });
  });
}

/// Chains each envelope to its receiver's slot, without touching the receiver.
/// Returns whether any of them is boxed.
inline bool Simulator::sort_messages() {
  bool boxed = false;
  Slot* const slots = slots_.data();
  for (MessageBlock* block : due_blocks_) {
    delivered_ += block->count;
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
    if (index >= models_) filled_bags_.push_back(index);
  });
  for (const std::uint32_t index : filled_bags_) {
    SharedBag& shared_bag = *shared_bags_[index - models_];
    active_.erase(index);
    bags_.fill(std::exchange(slots_[index].inbox, nullptr));
    for (const auto [port, model] : shared_bag.receivers) {
      Access::first(*port) = Access::first(shared_bag.input);
      Access::size(*port) = Access::size(shared_bag.input);
      Access::marks(*slots_[model].model).has_shared_bag = true;
      active_.insert(model);
    }
    shared_ += shared_bag.input.size() * (shared_bag.receivers.size() - 1);
    bags_.clear();
  }
}

[[gnu::noinline]] void Simulator::clear_shared_bags() {
  for (const std::uint32_t index : filled_bags_) {
    for (const auto [port, model] : shared_bags_[index - models_]->receivers) {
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

  bags_.fill(inbox);
  if (marks.is_imminent) {
    optional_met_ += marks.is_optional ? 1 : 0;
    schedule(index, model,
             call([&] { return has_bag ? Access::confluent(model) : Access::internal(model); }));
  } else {
    const Duration elapsed = present_.time - std::exchange(Access::now(model), present_.time);
    const Next next = call([&] { return Access::external(model, elapsed); });
    Access::marks(model).has_shared_bag = false;
    if (!next.resumes()) {
      if (selector_) [[unlikely]]
        selector_->excuse(index);
      if (marks.has_timer) timers_.cancel(index);
      schedule(index, model, next);
    }
  }
  bags_.clear();
}

inline void Simulator::schedule(std::uint32_t index, Atomic& model, const Next& next) {
  const Time due = enter(index, model, next);
  if (Access::marks(model).has_timer) {
    due.is_infinite() ? timers_.set_beyond_time(index) : timers_.set(index, due);
  } else if (due == present_.time) {
    zero_advance_.insert(index);
    chained_ = true;
  }
}

/// Only its terms are needed here, so a state that is gone does no harm.
[[gnu::noinline]] void Simulator::note_state(std::uint32_t index, const Next& next) {
  const bool is_gone = enters_dead_local(next);
  if (is_gone && entered_dead_local_ == nullptr) entered_dead_local_ = slots_[index].model;
  if (!keeps_states_) return;
  states_[index] = Timer::starting(present_.time, next);
  if (is_gone) Access::forget_state(states_[index].terms);
}

[[gnu::noinline]] void Simulator::tell_watchers(std::uint32_t index, const Envelope* inbox,
                                                bool has_bag) {
  Atomic* const model = slots_[index].model;
  const Marks marks = Access::marks(*model);
  const State* const state = states_[index].terms.state();
  const Time deadline = states_[index].deadline;
  const std::string_view name =
      state != nullptr ? std::string_view{state->name} : std::string_view{};
  const Time now = present_.time;
  const auto write = [&](const JobRecord& job) {
    if (journal_ != nullptr) journal_->write(worker_, {job, ranks_[index], false, {}, {}, {}});
    if (track_ != nullptr) track_->add(job, ranks_[index], present_);
  };
  if (marks.is_imminent)
    write({model, name, worker_, false, marks.is_optional, Outcome::met, now, now, now, deadline});
  for (; track_ != nullptr && inbox != nullptr; inbox = inbox->next)
    track_->add_arrival(inbox->address.source, present_);
  if (has_bag) write({model, name, worker_, true, false, Outcome::met, now, now, now});
  is_watched_ = journal_ != nullptr || log_ != nullptr || (track_ != nullptr && !track_->is_full());
}

void Simulator::add_to(SnapshotWriter& snapshot) const {
  for (std::uint32_t index = 0; index < models_; ++index) {
    const Marks marks = Access::marks(*slots_[index].model);
    Timer timer;
    if (marks.has_timer) {
      timer.due = {timers_.time_of(index)};
    } else if (zero_advance_.contains(index)) {
      timer.due = {present_.time};
    }
    if (keeps_states_) {
      timer.terms = states_[index].terms;
      timer.deadline = states_[index].deadline;
    } else if (marks.has_timer || timer.due != never) {
      // Only a logical run can follow, to which no other terms matter.
      timer.terms = after({}).optional(marks.is_optional);
    }
    snapshot.add_timer(ranks_[index], timer);
  }
  SnapshotWriter::in_order(agenda_, [&](Tag tag, const Envelope& envelope) {
    if (envelope.address.model < models_) {
      snapshot.add_message(tag, envelope, nullptr);
      return;
    }
    for (const auto [port, model] : shared_bags_[envelope.address.model - models_]->receivers)
      snapshot.add_message(tag, envelope, port);
  });
}

void Simulator::add_to(Report& report) const {
  report.workers[worker_].models = models_;
  if (entered_dead_local_ != nullptr)
    report.warnings.push_back(entered_dead_local_->path() + ": " + std::string{dead_local_cause});
  report.transitions += report.workers[worker_].transitions = transitions_;
  // A message to a shared bag was counted once when it was sent.
  MessageCounts& messages = report.messages;
  messages.sent += shared_ + sent_in_windows_;
  messages.delivered += delivered_ + shared_;
  const auto count_pending = [&](MessageBlock& block) {
    messages.pending += block.count;
    if (shared_bags_.empty()) return;
    block.for_each([&](const Envelope& envelope) {
      const std::uint32_t index = envelope.address.model;
      const std::size_t others =
          index < models_ ? 0 : shared_bags_[index - models_]->receivers.size() - 1;
      messages.sent += others;
      messages.pending += others;
    });
  };
  for (MessageBlock* block : due_blocks_) count_pending(*block);
  agenda_.for_each(count_pending);

  ComputationCounts optional{.met = optional_met_};
  ComputationCounts mandatory;
  for (const Slot& slot : std::span{slots_}.first(open_ ? models_ : 0)) {
    const Marks marks = Access::marks(*slot.model);
    if (marks.is_imminent) ++(marks.is_optional ? optional : mandatory).pending;
  }
  optional.released = optional.met + optional.pending;
  mandatory.released = released_ - optional.released;
  mandatory.met = mandatory.released - mandatory.pending;
  report.mandatory += mandatory;
  report.optional += optional;
}

}  // namespace tactus::detail
