// Optional work is judged when it is the most urgent of its kind, so a decision looks at one job
// and not at the whole ready set. Under `guarded`, one that does not fit before the next mandatory
// release is put off until after it, a few times at most, and the next in line gets its chance.
#include "admission/controller.hpp"

#include <algorithm>

#include "admission/response_time.hpp"

namespace tactus::detail {
namespace {

constexpr int max_deferrals = 4;
/// How many reactions an output is followed through. What leads further is shed.
constexpr std::size_t max_senders = 64;

}  // namespace

Controller::Controller(std::uint32_t worker, const std::vector<std::uint32_t>& ranks,
                       const Rules& rules, const Influence& influence, std::span<SlackBoard> boards,
                       bool is_fed)
    : worker_{worker},
      ranks_{ranks},
      rules_{rules},
      policy_{rules.options->admission},
      influence_{&influence},
      boards_{boards},
      is_fed_{is_fed && policy_ == Admission::guarded},
      models_(ranks.size()),
      mandatory_{ranks.size()},
      optional_{ranks.size()},
      latest_deadline_{ranks.size()},
      forecast_{worker, ranks, rules, influence},
      pressing_{ranks.size()},
      deferred_{ranks.size()},
      demands_(is_fed_ ? ranks.size() : 0) {}

void Controller::enter(std::uint32_t model, const Terms& terms, Time start) {
  Model& entry = models_[model];
  entry.terms = terms;
  entry.deadline = start + terms.next.deadline();
  entry.deferrals = 0;
  entry.is_foreseen |= terms.must_be_planned_for() || terms.next.state() != nullptr;
  if (!entry.is_foreseen || policy_ != Admission::guarded) return;
  forecast_.set(model, terms, start);
  if (is_fed_) demands_changed_ |= demands_[model].cover(terms, rules_.options->speed);
}

void Controller::publish_slack() {
  if (!std::exchange(demands_changed_, false)) return;
  boards_[worker_].publish(demands_, rules_);
  // That sorts all the models, so it is spread over as many decisions.
  decisions_until_publishing_ = demands_.size() / 8;
}

void Controller::add(std::uint32_t model, Kind kind, Tag tag, bool holds_input) {
  Model& entry = models_[model];
  const bool computes = kind == Kind::computation;
  entry.priority = {kind, computes ? entry.deadline : infinity, tag, model};
  entry.cost = computes ? entry.terms.cost : Duration{};
  if (kind == Kind::input) entry.cost = influence_->declared(ranks_[model]).wcet;
  if (policy_ == Admission::wrt && !entry.priority.deadline.is_infinite()) {
    latest_deadline_.set(model, Duration{} - entry.deadline);
  }

  if (!computes || !entry.terms.next.is_optional() || policy_ == Admission::off) {
    mandatory_.set(model, entry.priority);
    mandatory_cost_ += entry.cost;
    return;
  }
  optional_.set(model, entry.priority);
  if (policy_ != Admission::guarded) return;
  if (holds_input) {
    pressing_.set(model, tag.time);
  } else if (const Time next = forecast_.release_of(model);
             !next.is_infinite() && !rules_.anchors_at_completion()) {
    pressing_.set(model, next);
  }
}

void Controller::remove(std::uint32_t model) {
  if (mandatory_.contains(model)) mandatory_cost_ -= models_[model].cost;
  mandatory_.erase(model);
  optional_.erase(model);
  latest_deadline_.erase(model);
  pressing_.erase(model);
  deferred_.erase(model);
}

Controller::Decision Controller::decide(WallTime now) {
  const Pace& pace = *rules_.pace;
  if (demands_changed_ && decisions_until_publishing_-- == 0) publish_slack();
  while (pace.wall(deferred_.least_or(infinity)) <= now) {
    const std::uint32_t model = deferred_.pop();
    optional_.set(model, models_[model].priority);
  }
  if (!mandatory_.empty() && mandatory_.top().key.kind == Kind::sequel)
    return take(run, mandatory_.top().model, now);

  // It stands in the way of its own model's mandatory work, so it is now or never.
  if (pace.wall(pressing_.least_or(infinity)) <= now) {
    const std::uint32_t model = pressing_.top().model;
    const bool fits = mandatory_.empty() && can_be_on_time(model, now) && fits_here(model, now) &&
                      fits_elsewhere(model, now);
    return take(fits ? run : discard, model, now);
  }
  if (mandatory_.empty()) return choose_optional(now);
  if (!optional_.empty() && !can_be_on_time(optional_.top().model, now))
    return take(discard, optional_.top().model, now);
  return take(run, mandatory_.top().model, now);
}

Controller::Decision Controller::choose_optional(WallTime now) {
  const Pace& pace = *rules_.pace;
  if (is_fed_) boards_[worker_].go_idle();
  while (!optional_.empty()) {
    const std::uint32_t model = optional_.top().model;
    Model& entry = models_[model];
    if (!can_be_on_time(model, now)) return take(discard, model, now);
    if (policy_ == Admission::wrt) return take(run, model, now);
    if (fits_here(model, now)) return take(fits_elsewhere(model, now) ? run : discard, model, now);

    const WallTime retry = pace.wall(forecast_.next_release());
    const bool has_a_chance =
        retry > now && !retry.is_infinite() && retry + entry.cost <= pace.wall(entry.deadline);
    if (!has_a_chance || ++entry.deferrals > max_deferrals) return take(discard, model, now);
    deferred_.set(optional_.pop(), forecast_.next_release());
  }
  return {rest, 0, pace.wall(std::min(deferred_.least_or(infinity), pressing_.least_or(infinity)))};
}

Controller::Decision Controller::take(Decision::Verb verb, std::uint32_t model, WallTime now) {
  if (is_fed_ && verb == run && models_[model].cost > Duration{}) {
    if (mandatory_.contains(model)) {
      boards_[worker_].start_mandatory(now);
    } else {
      boards_[worker_].start_optional(now, local_cost(model));
    }
  }
  remove(model);
  return {verb, model};
}

/// For the first optional job in line, which has all the ready mandatory work ahead of it.
bool Controller::can_be_on_time(std::uint32_t model, WallTime now) const {
  const Model& entry = models_[model];
  if (entry.deadline.is_infinite()) return true;
  Duration response = mandatory_cost_ + entry.cost;
  if (policy_ == Admission::wrt) {
    response = response_time(entry.cost, mandatory_cost_,
                             rules_.pace->wall(Duration{} - latest_deadline_.top().key) - now);
  }
  return now + rules_.overhead + response <= rules_.pace->wall(entry.deadline);
}

/// Of an optional computation, with the work that its output causes on this worker.
Duration Controller::local_cost(std::uint32_t model) const {
  Duration cost = models_[model].cost;
  influence_->for_each_effect(ranks_[model], models_[model].terms.next.state(),
                              [&](const Influence::Effect& effect) {
                                if (effect.location.worker == worker_)
                                  cost += effect.input_cost + effect.reaction.cost;
                              });
  return cost;
}

bool Controller::fits_here(std::uint32_t model, WallTime now) {
  const Model& entry = models_[model];
  const auto [owed, limit] = is_fed_ ? boards_[worker_].debt(now) : SlackBoard::Debt{};
  return (limit.is_infinite() || owed + local_cost(model) <= limit) &&
         forecast_.has_room(now, model, entry.terms, entry.priority.tag.time, owed);
}

/// Reserves slack for all the mandatory work that the output would cause on other workers.
bool Controller::fits_elsewhere(std::uint32_t model, WallTime now) {
  if (boards_.size() == 1 || !rules_.options->global_admission) return true;
  const Model& entry = models_[model];
  const WallTime end = now + rules_.overhead + entry.cost;
  senders_.assign(1,
                  {ranks_[model], entry.terms.next.state(), entry.priority.tag.time, end, false});
  reserved_.clear();

  bool fits = true;
  for (std::size_t i = 0; fits && i < senders_.size(); ++i) {
    const Sender sender = senders_[i];
    influence_->for_each_effect(sender.rank, sender.state, [&](const Influence::Effect& effect) {
      fits = fits && reserve(sender, effect, now);
    });
  }
  for (const auto& [board, reservation] : reserved_)
    fits ? board->confirm(reservation) : board->cancel(reservation);
  return fits;
}

/// Reserves for one message, and lists its receiver as a sender in turn.
bool Controller::reserve(const Sender& sender, const Influence::Effect& effect, WallTime now) {
  const Pace& pace = *rules_.pace;
  const bool reacts = effect.reaction.must_be_planned_for();
  const Terms reaction = reacts ? effect.reaction : Terms::of(after({}), {}, false);
  const Duration cost = rules_.overhead + effect.input_cost + reaction.cost;
  const Time sent = rules_.anchors_at_completion() ? pace.model(sender.done_at) : sender.release;
  const Time start = sent + effect.delay;
  const Time release = start + reaction.next.advance();
  const WallTime arrival =
      std::max(sender.done_at + rules_.options->core_latency, pace.wall(release)) + rules_.margin;

  const bool is_remote = sender.is_remote || effect.location.worker != worker_;
  if (is_remote) {
    SlackBoard& board = boards_[effect.location.worker];
    const auto held =
        board.reserve(now, arrival, cost, pace.wall(start + reaction.next.deadline()));
    if (!held) return false;
    reserved_.emplace_back(&board, *held);
  }
  if (reacts && std::ranges::find(senders_, effect.rank, &Sender::rank) == senders_.end()) {
    senders_.push_back({effect.rank, reaction.next.state(), release, arrival + cost, is_remote});
  }
  return senders_.size() <= max_senders;
}

}  // namespace tactus::detail
