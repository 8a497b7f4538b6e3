// Both phases visit the models in memory order, and touch each of them once.
#include "engine/cohort.hpp"

#include <fmt/format.h>

#include <tactus/error.hpp>

#include "model/access.hpp"

namespace tactus::detail {
namespace {

[[noreturn]] void refuse(const Next& next) {
  if (next.resumes())
    throw Error{"resume() needs a running timer, so only external() may return it"};
  if (next.advance() < Duration{}) {
    throw Error{"its time advance is negative: " + to_string(next.advance())};
  }
  if (next.wcet() < Duration{} || next.wcet().is_infinite()) {
    throw Error{"its WCET must be finite and not negative, but is " + to_string(next.wcet())};
  }
  throw Error{fmt::format("its deadline of {} comes before its time advance of {} has ended",
                          to_string(next.deadline()), to_string(next.advance()))};
}

void add(ComputationCounts& total, const ComputationCounts& part) {
  total.released += part.released;
  total.met += part.met;
  total.missed += part.missed;
}

}  // namespace

Cohort::Cohort(Setup setup)
    : timers_{setup.models.size()},
      zero_advance_{setup.models.size()},
      active_{setup.models.size()},
      bags_{setup.inputs},
      pool_{setup.pool},
      max_steps_{setup.max_steps},
      meter_{std::move(setup.meter)},
      observes_{setup.observes} {
  slots_.reserve(setup.models.size());
  for (Atomic* model : setup.models) {
    slots_.push_back({.model = model, .rank = observes_ ? UINT32_MAX : setup.ranks[slots_.size()]});
  }
}

Cohort::~Cohort() {
  for (Parcel* parcel : mail_) parcel->release_boxes();
  agenda_.for_each([](Parcel& parcel) { parcel.release_boxes(); });
}

template <class Call>
void Cohort::blame(const Slot& slot, bool in_transition, Call call) const {
  try {
    call();
  } catch (...) {
    throw Fault{present_, in_transition, slot.rank, slot.model, std::current_exception()};
  }
}

void Cohort::start() {
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    Atomic& model = *slots_[index].model;
    Access::now(model) = Time{};
    blame(slots_[index], true, [&] { schedule(index, Access::start(model)); });
  }
}

void Cohort::emit() {
  present_ = next();
  open_ = true;
  agenda_.take(present_, mail_);
  if (std::exchange(chained_, false)) {
    active_.absorb(zero_advance_);
  } else {
    timers_.take(present_.time, active_);
  }

  active_.for_each([this](std::uint32_t index) {
    Slot& slot = slots_[index];
    slot.imminent = true;
    ++counts_of(slot).released;
    if (meter_) meter_->start(index, present_.time);
    Access::now(*slot.model) = present_.time;
    blame(slot, false, [&] {
      if (present_.step >= max_steps_) refuse_loop();
      Access::output(*slot.model);
    });
  });
}

[[gnu::flatten]] void Cohort::transit() {
  const bool boxed = sort_mail();
  active_.drain(
      [this](std::uint32_t index) { blame(slots_[index], true, [&] { make_transition(index); }); });
  for (Parcel* parcel : mail_) {
    if (boxed) parcel->release_boxes();
    pool_->give_back(parcel);
  }
  mail_.clear();
  open_ = false;
}

void Cohort::post(Tag tag, Parcel* parcel) {
  const Tag earliest = open_ ? present_ : present_.next();
  if (tag < earliest && !observes_) {
    tag = earliest;
    late_ += parcel->count;
  }
  if (open_ && tag == present_) {
    mail_.push_back(parcel);
  } else {
    agenda_.post(tag, parcel);
  }
}

/// Chains each envelope to its receiver's slot, without touching the receiver.
/// Returns whether any of them is boxed.
bool Cohort::sort_mail() {
  bool boxed = false;
  for (Parcel* parcel : mail_) {
    delivered_ += parcel->count;
    parcel->for_each([&](Envelope& envelope) {
      envelope.next = std::exchange(slots_[envelope.address.model].inbox, &envelope);
      active_.insert(envelope.address.model);
      boxed |= envelope.address.boxed;
    });
  }
  return boxed;
}

inline void Cohort::make_transition(std::uint32_t index) {
  Slot& slot = slots_[index];
  Atomic& model = *slot.model;
  Envelope* const inbox = std::exchange(slot.inbox, nullptr);
  ++transitions_;
  bags_.fill(inbox);
  if (std::exchange(slot.imminent, false)) {
    const Next next = inbox == nullptr ? Access::internal(model) : Access::confluent(model);
    ++(!meter_ || meter_->finish(index) ? counts_of(slot).met : counts_of(slot).missed);
    schedule(index, next);
  } else {
    const Duration elapsed = present_.time - std::exchange(Access::now(model), present_.time);
    const Next next = Access::external(model, elapsed);
    if (!next.resumes()) schedule(index, next);
  }
  bags_.clear();
}

inline void Cohort::schedule(std::uint32_t index, const Next& next) {
  if (next.resumes() || next.advance() < Duration{}) refuse(next);
  if (meter_) {
    if (next.deadline() < next.advance() || next.wcet() < Duration{} || next.wcet().is_infinite()) {
      refuse(next);
    }
    meter_->schedule(index, present_.time, next);
  }
  slots_[index].optional = next.is_optional();
  if (next.advance() == Duration{}) {
    timers_.set(index, infinity);
    zero_advance_.insert(index);
    chained_ = true;
  } else {
    timers_.set(index, present_.time + next.advance());
  }
}

void Cohort::refuse_loop() const {
  throw Error{fmt::format(
      "it is in a zero-time loop that has not ended after the {} steps of Options::max_steps",
      max_steps_)};
}

void Cohort::add_to(Report& report) const {
  report.transitions += transitions_;
  report.messages.delivered += delivered_;
  report.messages.late += late_;
  for (const Parcel* parcel : mail_) report.messages.pending += parcel->count;
  agenda_.for_each([&](const Parcel& parcel) { report.messages.pending += parcel.count; });

  add(report.mandatory, mandatory_);
  add(report.optional, optional_);
  if (!open_) return;
  for (const Slot& slot : slots_) {
    if (slot.imminent) ++(slot.optional ? report.optional : report.mandatory).pending;
  }
}

}  // namespace tactus::detail
