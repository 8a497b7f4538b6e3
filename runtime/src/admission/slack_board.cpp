// The slack comes from the processor-demand test for non-preemptive EDF, with each model's demand
// bounded by a straight line. It holds whatever the phases of the models are.
#include "admission/slack_board.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace tactus::detail {
namespace {

Duration scaled(Duration span, double factor) {
  const double ns = std::ceil(static_cast<double>(span.count()) * factor);
  return span.is_infinite() || ns >= 0x1p63 ? infinity
                                            : Duration::from_ns(static_cast<std::int64_t>(ns));
}

}  // namespace

bool Demand::cover(Terms terms, double speed) {
  const Demand before = *this;
  const State* const first = terms.next.state();
  Duration work;
  Duration period;
  bool is_cycle = false;
  for (int states = 0; states < max_chain && terms.ends() && !is_cycle; ++states) {
    period += terms.next.advance();
    if (terms.must_be_planned_for()) {
      work += terms.cost;
      deadline =
          std::min(deadline, scaled(terms.next.deadline() - terms.next.advance(), 1 / speed));
    }
    terms = terms.following();
    is_cycle = terms.ends() && terms.next.state() == first;
  }
  // A lead-in to a cycle says nothing of the load. The cycle will, once the model has entered it.
  if (is_cycle && work > Duration{}) {
    burst = std::max(burst, work);
    utilisation =
        std::max(utilisation, period > Duration{} ? work.seconds() * speed / period.seconds() : 1);
  }
  return burst != before.burst || deadline != before.deadline || utilisation > before.utilisation;
}

void SlackBoard::publish(std::vector<Demand> demands, const Rules& rules, bool is_in_pipeline) {
  is_in_pipeline_ = is_in_pipeline;
  std::ranges::sort(demands, {}, &Demand::deadline);
  std::vector<Duration> blocking(demands.size() + 1);
  for (std::size_t i = demands.size(); i-- > 0;)
    blocking[i] = std::max(blocking[i + 1], demands[i].burst);

  Duration slack = infinity;
  Duration burst;
  Duration due;
  double utilisation = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const Demand& demand = demands[i];
    if (!demand.deadline.is_infinite()) {
      if (i > 0) due += scaled(demand.deadline - demands[i - 1].deadline, utilisation);
      due += demand.burst + rules.overhead;
      slack = std::min(slack, demand.deadline - due - blocking[i + 1] - rules.margin);
    }
    burst += demand.burst;
    utilisation += demand.utilisation;
  }
  slack_ = utilisation < 1 ? slack : Duration{};
  burst_ = burst;
  utilisation_ = utilisation;
}

void SlackBoard::checkpoint(Archive& archive) {
  archive_atomics(archive, slack_, burst_, utilisation_, busy_since_, lent_, ever_reserved_,
                  is_in_pipeline_, quiet_until_);
  for (Reservation& each : reservations_)
    archive_atomics(archive, each.arrival, each.cost, each.limit);
}

void SlackBoard::start_optional(WallTime now, Duration cost) {
  lent_ = cost;
  busy_since_ = now;
}

void SlackBoard::start_mandatory(WallTime now) {
  if (is_in_pipeline_) quiet_until_ = WallTime{};
  if (busy_since_.load().is_infinite()) busy_since_ = now;
}

void SlackBoard::go_idle() {
  if (busy_since_.load().is_infinite()) return;
  lent_ = Duration{};
  busy_since_ = infinity;
}

SlackBoard::Debt SlackBoard::debt(WallTime now) const {
  Debt total;
  if (!ever_reserved_) return total;
  const WallTime since = std::min(now, busy_since_.load());
  for (const Reservation& reservation : reservations_) {
    if (reservation.arrival.load() < since) continue;
    total.owed += reservation.cost;
    total.until = std::max(total.until, reservation.arrival.load());
    total.limit = std::min(total.limit, reservation.limit.load());
  }
  return total;
}

std::optional<std::size_t> SlackBoard::book(WallTime now, const Booking& booking) {
  ever_reserved_ = true;
  const WallTime since = std::min(now, busy_since_.load());
  for (std::size_t i = 0; i < reservations_.size(); ++i) {
    WallTime old = reservations_[i].arrival;
    if (old >= since || !reservations_[i].arrival.compare_exchange_strong(old, booking.arrival))
      continue;
    reservations_[i].cost = booking.cost;
    reservations_[i].limit = booking.limit;
    return i;
  }
  return std::nullopt;
}

WallTime SlackBoard::start_of(WallTime arrival) const {
  const WallTime since = busy_since_;
  return is_in_pipeline_ && !since.is_infinite() ? std::max(arrival, since + lent_) : arrival;
}

// Reserves first and adds up second, so of two workers that race, at least one sees the other.
std::optional<std::size_t> SlackBoard::reserve(WallTime now, WallTime arrival, Duration cost,
                                               WallTime deadline) {
  // The work ends, at the latest, with the longest busy period that it could be part of.
  const bool is_in_pipeline = is_in_pipeline_;
  const Duration most = scaled(deadline - arrival, std::max(0.0, 1 - utilisation_)) - burst_;
  const auto held = book(now, {arrival, cost, is_in_pipeline ? Duration{} : most});
  if (!held) return std::nullopt;
  const auto [owed, limit, until] = debt(now);
  if (is_in_pipeline) {
    // One at a time, since nothing says in which order several would run.
    if (owed == cost && start_of(arrival) + cost <= std::min(deadline, quiet_until_.load()))
      return held;
  } else if (std::max(owed, posted_debt_.load() + cost) + lent_ <= std::min(limit, slack_.load())) {
    return held;
  }
  cancel(*held);
  return std::nullopt;
}

void SlackBoard::confirm(std::size_t reservation) const {
  const Reservation& held = reservations_[reservation];
  if (tell_owner_) tell_owner_({held.arrival, held.cost, held.limit});
}

SlackBoard::Posting SlackBoard::posting() const {
  return {slack_,      burst_, utilisation_,
          busy_since_, lent_,  ever_reserved_ ? debt(monotonic_now()).owed : Duration{}};
}

void SlackBoard::copy(std::uint64_t serial, const Posting& posting) {
  if (serial <= serial_) return;
  serial_ = serial;
  slack_ = posting.slack;
  burst_ = posting.burst;
  utilisation_ = posting.utilisation;
  busy_since_ = posting.busy_since;
  lent_ = posting.lent;
  posted_debt_ = posting.owed;
}

}  // namespace tactus::detail
