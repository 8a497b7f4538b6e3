// A window can be cut short at any instant: what is left of it stays in the tree and the agenda.
#include "logical/window_simulator.hpp"

#include <algorithm>
#include <cstring>
#include <tuple>

#include "host/prefetch.hpp"
#include "links/block_stream.hpp"
#include "model/access.hpp"

namespace tactus::detail {
namespace {

constexpr Duration one_tick = Duration::from_ns(1);
/// A model that has more instants than this in a window ends it there. So a burst cannot keep a
/// worker from its neighbours, nor pile messages up.
constexpr int most_instants_in_window = 256;
constexpr std::uint64_t least_wanted_transitions = 4096;
constexpr auto turns_fetched_ahead = static_cast<std::size_t>(models_fetched_ahead);
/// A model that sends also needs its outputs, which lie behind its state.
constexpr std::size_t sender_lines = 10;
constexpr std::size_t receiver_lines = 4;

// GCC makes a branch of `std::min` on times, and these would be mispredicted.
constexpr Time earlier(Time a, Time b) { return Duration::from_ns(std::min(a.count(), b.count())); }
constexpr Time later(Time a, Time b) { return Duration::from_ns(std::max(a.count(), b.count())); }

}  // namespace

WindowSimulator::WindowSimulator(Setup setup)
    : table_{setup.table},
      worker_{setup.worker},
      outbox_{setup.outbox},
      control_{setup.control},
      send_{std::move(setup.send)},
      max_message_bytes_{setup.max_message_bytes},
      most_sent_bytes_{setup.most_sent_bytes},
      lookahead_{setup.lookahead},
      width_{std::clamp(setup.width, one_tick, lookahead_)},
      timers_{table_->size()},
      receivers_{table_->size()},
      newest_(table_->size()),
      order_(timers_.leaves() + 1),
      turns_(order_.size() + turns_fetched_ahead),
      furthest_{setup.present} {
  for (const auto [due, index] : setup.timers) timers_.set(index, due);
}

std::vector<RunningTimer> WindowSimulator::hand_back() {
  flush_near();
  std::vector<RunningTimer> timers;
  for (std::uint32_t index = 0; index < table_->size(); ++index) {
    if (Access::marks(*table_->model(index)).has_timer)
      timers.push_back({timers_.time_of(index), index});
  }
  return timers;
}

[[gnu::flatten]] void WindowSimulator::take_window(Time horizon) {
  is_stopping_ = false;
  sent_bytes_ = 0;
  start_ = next();
  const Time planned = limit_ = std::min(start_ + width_, horizon);
  near_until_ = std::max(near_until_, planned + width_ + width_);
  gather();

  const std::uint64_t earlier_transitions = table_->counts().transitions;
  run_models<true>(0, with_timers_);
  run_models<false>(with_timers_, with_events_);
  timers_.tighten();
  const bool was_cut = limit_ < planned;
  if (was_cut || fault_) return_undelivered();
  release_blocks();

  const std::uint64_t transitions = table_->counts().transitions - earlier_transitions;
  ++tally_.windows;
  tally_.transitions += transitions;
  adapt_width(was_cut, transitions);
  if (fault_) throw Fault{*fault_};
}

/// Finds the models that have events in the window, and chains each one's arrivals.
inline void WindowSimulator::gather() {
  with_events_ = with_timers_ = timers_.find_before(limit_, order_);

  for (Agenda& agenda = table_->agenda(); agenda.next().time < limit_;) {
    const Tag tag = agenda.next();
    agenda.take(tag, opened_);
    for (MessageBlock* block : opened_) add_arrivals({tag.time, block});
    opened_.clear();
  }
  next_near_ = infinity;
  std::size_t kept = 0;
  for (const DueBlock due : near_) {
    if (due.time < limit_) {
      add_arrivals(due);
    } else {
      near_[kept++] = due;
      next_near_ = std::min(next_near_, due.time);
    }
  }
  near_.resize(kept);
  receivers_.drain([this](std::uint32_t model) {
    order_[with_events_] = model;
    with_events_ += timers_.time_of(model).count() >= limit_.count() ? 1U : 0U;
  });
  // In a loop of its own, these cache misses overlap.
  for (std::size_t place = 0; place < with_events_; ++place)
    turns_[place] = table_->model(order_[place]);
  table_->counts().delivered += arrivals_.size() - 1;
}

inline void WindowSimulator::add_arrivals(DueBlock due) {
  blocks_.push_back(due.block);
  due.block->for_each([&](Envelope& envelope) {
    const std::uint32_t model = envelope.address.model;
    const std::uint32_t older =
        std::exchange(newest_[model], static_cast<std::uint32_t>(arrivals_.size()));
    arrivals_.push_back({due.time, &envelope, older});
    receivers_.insert(model);
    has_boxes_ |= envelope.address.boxed;
    table_->bags().prefetch(envelope.address.input);
  });
}

template <bool HasTimer>
inline void WindowSimulator::run_models(std::size_t first, std::size_t end) {
  const bool fetches_outputs = HasTimer && table_->are_large();
  for (std::size_t place = first; place != end; ++place) {
    const Atomic* const coming = turns_[place + turns_fetched_ahead];
    fetches_outputs ? prefetch_lines<sender_lines>(coming) : prefetch_lines<receiver_lines>(coming);
    const std::uint32_t index = order_[place];
    try {
      const Time due = run_model(index, *turns_[place]);
      HasTimer ? timers_.set_found(index, due) : timers_.set(index, due);
    } catch (...) {
      keep_fault(index);
    }
  }
}

/// Returns when the model is next due.
inline Time WindowSimulator::run_model(std::uint32_t index, Atomic& model) {
  Arrival* const arrivals = arrivals_.data();
  Arrival* arrival = &arrivals[std::exchange(newest_[index], 0)];
  if (arrival->next != 0)
    arrival = &arrivals[sort_arrivals(static_cast<std::uint32_t>(arrival - arrivals))];

  Time due = timers_.time_of(index);
  Time time = earlier(due, arrival->time);
  tally_.coincidences += std::exchange(last_first_event_, time) == time ? 1U : 0U;
  for (int instants = 1; time < limit_; ++instants, time = earlier(due, arrival->time)) {
    furthest_ = later(furthest_, time);
    Envelope* inbox = nullptr;
    for (; arrival->time == time; arrival = &arrivals[arrival->next]) {
      Envelope* const envelope = std::exchange(arrival->envelope, nullptr);
      envelope->next = std::exchange(inbox, envelope);
    }
    for (Tag step{time};; ++step.step) {
      step_ = step;
      if (due == time) emit(model, step);
      due = transit(index, model, time, due, std::exchange(inbox, nullptr));
      if (due != time) break;
    }

    if (instants == most_instants_in_window || control_->stopping()) [[unlikely]]
      cut_after(time, instants == most_instants_in_window);
  }
  return due;
}

/// Chains a model's arrivals by time and then by order of posting. Returns the first.
[[gnu::noinline]] std::uint32_t WindowSimulator::sort_arrivals(std::uint32_t newest) {
  sorting_.clear();
  for (std::uint32_t at = newest; at != 0; at = arrivals_[at].next) sorting_.push_back(at);
  std::ranges::sort(sorting_, [this](std::uint32_t a, std::uint32_t b) {
    return std::tie(arrivals_[a].time, a) > std::tie(arrivals_[b].time, b);
  });
  std::uint32_t first = 0;
  for (const std::uint32_t at : sorting_) arrivals_[at].next = std::exchange(first, at);
  return first;
}

inline void WindowSimulator::emit(Atomic& model, Tag step) {
  in_transition_ = false;
  table_->release(model, step);
  if (!has_room_) throw Error{message_limit_cause(max_message_bytes_)};
  outbox_->open();
  Access::output(model);
  dispatch(step);
}

inline void WindowSimulator::dispatch(Tag step) {
  outbox_->close([&](std::uint32_t to, Duration delay, MessageBlock* block) {
    if (to == worker_) {
      table_->counts().sent += block->count;
      post(step.time + delay, block);
    } else {
      send(to, step.delayed(delay), block);
    }
  });
}

/// Back-pressure acts only between windows, so one must not send much.
inline void WindowSimulator::send(std::uint32_t to, Tag arrival, MessageBlock* block) {
  sent_bytes_ += pooled_bytes(*block);
  has_room_ &= send_(to, arrival, block);
  if (sent_bytes_ > most_sent_bytes_) [[unlikely]]
    cut_after(start_, true);
}

/// Returns when the model is next due.
inline Time WindowSimulator::transit(std::uint32_t index, Atomic& model, Time now, Time due,
                                     Envelope* inbox) {
  in_transition_ = true;
  const bool is_imminent = due == now;
  ModelTable::Counts& counts = table_->counts();

  ++counts.transitions;
  if (inbox != nullptr) table_->bags().fill(inbox);
  const Next next = Access::transit(model, kind_of(is_imminent, inbox != nullptr), now);
  if (inbox != nullptr) table_->bags().clear();
  if (is_imminent) {
    ++counts.released;
    counts.optional_met += Access::marks(model).is_optional ? 1U : 0U;
  } else if (next.resumes()) {
    return due;
  }
  return table_->enter(index, model, next, now);
}

/// Once a model has failed, the others must get as far as it did. The same goes for one that has
/// asked for a stop.
[[gnu::noinline]] void WindowSimulator::cut_after(Time time, bool is_burst) {
  if (fault_ || is_stopping_) return;
  is_stopping_ = !is_burst;
  limit_ = time + one_tick;
}

/// From a handler. The other models finish this instant, so that the earliest failure is found.
[[gnu::noinline]] void WindowSimulator::keep_fault(std::uint32_t index) {
  const Fault fault = table_->fault_of(index, step_, in_transition_);
  if (!fault_ || fault.order() < fault_->order()) fault_ = fault;
  limit_ = fault.tag.time + one_tick;
  dispatch(fault.tag);
  table_->bags().clear();
}

/// A block's messages may have gone to models on either side of the cut, so each gets its own.
[[gnu::noinline]] void WindowSimulator::return_undelivered() {
  for (const auto& [time, envelope, next] : arrivals_) {
    if (envelope == nullptr) continue;
    MessageBlock* const block = table_->pool().take(envelope->address.bytes);
    block->count = 1;
    block->bytes = envelope->address.bytes;
    std::memcpy(block->data(), envelope, block->bytes);
    envelope->address.boxed = false;
    --table_->counts().delivered;
    table_->agenda().post({time}, block);
  }
}

inline void WindowSimulator::release_blocks() {
  const bool has_boxes = std::exchange(has_boxes_, false);
  for (MessageBlock* block : blocks_) {
    if (has_boxes) block->release_boxes();
    table_->pool().give_back(block);
  }
  blocks_.clear();
  arrivals_.resize(1);
}

[[gnu::noinline]] void WindowSimulator::flush_near() {
  for (const auto [time, block] : near_) table_->agenda().post({time}, block);
  near_.clear();
  near_until_ = {};
  next_near_ = infinity;
}

[[gnu::noinline]] void WindowSimulator::adapt_width(bool was_cut, std::uint64_t transitions) {
  const auto wanted = std::max<std::uint64_t>(table_->size(), least_wanted_transitions);
  if (was_cut || transitions > 2 * wanted) {
    width_ = std::max((limit_ - start_) / 2, one_tick);
    // Each narrow window would otherwise go through all that the wide ones had in view.
    flush_near();
  } else if (2 * transitions < wanted && 2 * sent_bytes_ < most_sent_bytes_ &&
             limit_ == start_ + width_) {
    width_ = std::min(width_ + width_, lookahead_);
  }
}

}  // namespace tactus::detail
