// Both phases visit the models in memory order, and touch each of them once.
#include "engine/cohort.hpp"

#include "model/access.hpp"

namespace tactus::detail {

Cohort::Cohort(Setup setup)
    : timers_{setup.models.size()},
      zero_advance_{setup.models.size()},
      active_{setup.models.size()},
      bags_{setup.inputs},
      pool_{setup.pool},
      max_steps_{setup.max_steps},
      journal_{setup.journal},
      worker_{setup.worker},
      states_(journal_ != nullptr ? setup.models.size() : 0) {
  if (!setup.standings.empty()) selector_.emplace(setup.standings);
  slots_.reserve(setup.models.size());
  for (Atomic* model : setup.models)
    slots_.push_back({.model = model, .rank = setup.ranks[slots_.size()]});
}

Cohort::~Cohort() {
  for (Parcel* parcel : mail_) parcel->release_boxes();
  agenda_.for_each([](Parcel& parcel) { parcel.release_boxes(); });
}

void Cohort::start() {
  for (std::uint32_t index = 0; index < slots_.size(); ++index) {
    Atomic& model = *slots_[index].model;
    Access::now(model) = Time{};
    blame(present_, true, slots_[index].rank, *slots_[index].model,
          [&] { schedule(index, Access::start(model)); });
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
  if (selector_) {
    selector_->choose(active_);
    chained_ = selector_->has_waiting();
  }

  active_.for_each([this](std::uint32_t index) {
    Slot& slot = slots_[index];
    slot.imminent = true;
    ++counts_of(slot).released;
    Access::now(*slot.model) = present_.time;
    blame(present_, false, slot.rank, *slot.model, [&] {
      if (present_.step >= max_steps_) refuse_loop(max_steps_);
      Access::output(*slot.model);
    });
  });
}

[[gnu::flatten]] void Cohort::transit() {
  const bool boxed = sort_mail();
  active_.drain([this](std::uint32_t index) {
    blame(present_, true, slots_[index].rank, *slots_[index].model,
          [&] { make_transition(index); });
  });
  for (Parcel* parcel : mail_) {
    if (boxed) parcel->release_boxes();
    pool_->give_back(parcel);
  }
  mail_.clear();
  open_ = false;
}

void Cohort::post(Tag tag, Parcel* parcel) {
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
  if (journal_ != nullptr) write_journal(index, inbox != nullptr);
  bags_.fill(inbox);
  if (std::exchange(slot.imminent, false)) {
    const Next next = inbox == nullptr ? Access::internal(model) : Access::confluent(model);
    ++counts_of(slot).met;
    schedule(index, next);
  } else {
    const Duration elapsed = present_.time - std::exchange(Access::now(model), present_.time);
    const Next next = Access::external(model, elapsed);
    if (!next.resumes()) {
      if (selector_) [[unlikely]]
        selector_->excuse(index);
      schedule(index, next);
    }
  }
  bags_.clear();
}

inline void Cohort::schedule(std::uint32_t index, const Next& next) {
  if (!has_valid_advance(next)) refuse(next);
  if (journal_ != nullptr) states_[index] = {next.state(), present_.time + next.deadline()};
  slots_[index].optional = next.is_optional();
  if (next.advance() == Duration{}) {
    timers_.set(index, infinity);
    zero_advance_.insert(index);
    chained_ = true;
  } else {
    timers_.set(index, present_.time + next.advance());
  }
}

[[gnu::noinline]] void Cohort::write_journal(std::uint32_t index, bool has_bag) {
  const Slot& slot = slots_[index];
  const auto [state, deadline] = states_[index];
  const std::string_view name =
      state != nullptr ? std::string_view{state->name} : std::string_view{};
  const Time now = present_.time;
  const auto write = [&](const JobRecord& job) {
    journal_->write({job, slot.rank, false, {}, {}, {}});
  };
  if (slot.imminent)
    write({slot.model, name, worker_, false, slot.optional, Outcome::met, now, now, now, deadline});
  if (has_bag) write({slot.model, name, worker_, true, false, Outcome::met, now, now, now});
}

void Cohort::add_to(Report& report) const {
  report.workers[worker_].models = slots_.size();
  report.transitions += report.workers[worker_].transitions = transitions_;
  report.messages.delivered += delivered_;
  for (const Parcel* parcel : mail_) report.messages.pending += parcel->count;
  agenda_.for_each([&](const Parcel& parcel) { report.messages.pending += parcel.count; });

  report.mandatory += mandatory_;
  report.optional += optional_;
  if (!open_) return;
  for (const Slot& slot : slots_) {
    if (slot.imminent) ++(slot.optional ? report.optional : report.mandatory).pending;
  }
}

}  // namespace tactus::detail
