// Optional work is judged when it is the most urgent of its kind, so a decision looks at one job
// and not at the whole ready set. Under `guarded`, one that does not fit is put off until after the
// next mandatory job, and the next in line gets its chance.
#include "admission/controller.hpp"

#include <algorithm>

#include "admission/response_time.hpp"
#include "host/prefetch.hpp"

namespace tactus::detail {
namespace {

/// How many optional jobs are tried for one idle time, and how often one with no deadline is.
constexpr std::size_t max_refusals = 32;
constexpr int max_deferrals = 64;
/// A bound that moves on with the clock is not looked at more often than this.
constexpr Duration least_retry = std::chrono::microseconds{20};
/// An input that has given way is tried again after the next mandatory job, or else after this
/// long.
constexpr Duration input_retry = std::chrono::milliseconds{1};

}  // namespace

Controller::Controller(Forecast& forecast, const Rules& rules, const Influence& influence,
                       std::span<SlackBoard> boards, bool is_fed)
    : forecast_{&forecast},
      ids_{forecast.ids()},
      rules_{rules},
      policy_{rules.options->admission},
      influence_{&influence},
      board_{is_fed && policy_ == Admission::guarded ? &boards[forecast.worker()] : nullptr},
      lookahead_{forecast, rules, influence},
      reservations_{forecast.worker(), rules, influence, boards},
      models_(ids_.size()),
      sequels_{ids_.size()},
      mandatory_{ids_.size()},
      optional_{ids_.size()},
      latest_deadline_{ids_.size()},
      pressing_{ids_.size()},
      deferred_{ids_.size()},
      demands_(board_ != nullptr ? ids_.size() : 0) {
  for (std::size_t model = 0; model < ids_.size(); ++model)
    models_[model].input_wcet = influence.inputs(ids_[model]).terms.wcet;
}

void Controller::enter(std::uint32_t model, const Terms& terms, Time start) {
  Model& entry = models_[model];
  entry.terms = terms;
  entry.deadline = start + terms.next.deadline();
  entry.deferrals = 0;
  if (board_ != nullptr && (terms.must_be_planned_for() || terms.next.state() != nullptr))
    demands_changed_ |= demands_[model].cover(terms, rules_.options->speed);
}

void Controller::checkpoint(Archive& archive) {
  archive(std::span{demands_}, notes_.has_put_off_optional, notes_.has_put_off_input, notes_.feared,
          notes_.starved);
  archive(mandatory_cost_, refusals_, awaits_news_, demands_changed_, revision_,
          decisions_until_publishing_);
  for (std::uint32_t model = 0; model < models_.size(); ++model) {
    Model& entry = models_[model];
    archive(entry.priority, entry.job, entry.cost, entry.deferrals, entry.terms.cost);
    const auto transfer_place = [&](auto& heap) {
      auto key = heap.contains(model) ? std::optional{heap.key_of(model)} : std::nullopt;
      archive(key);
      if (key && archive.is_restoring()) heap.set(model, *key);
    };
    std::apply([&](auto&... heaps) { (transfer_place(heaps), ...); },
               std::tie(sequels_, mandatory_, optional_, latest_deadline_, pressing_, deferred_));
  }
  if (board_ != nullptr) board_->checkpoint(archive);
}

void Controller::publish_slack() {
  if (board_ == nullptr) return;
  demands_changed_ = false;
  revision_ = influence_->revision();
  board_->publish(demands_, rules_, is_in_pipeline());
  // That sorts all the models, so it is spread over as many decisions.
  decisions_until_publishing_ = demands_.size() / 8;
}

/// Whether it has mandatory work that other mandatory work or the application starts, or that
/// another worker waits for. Other ranks cannot be told of that.
bool Controller::is_in_pipeline() const {
  if (rules_.options->cluster != nullptr || !influence_->has_deadlines()) return false;
  return std::ranges::any_of(ids_, [this](ModelId id) {
    const std::span senders = influence_->edges_to(id);
    const auto is_mandatory = [this](const auto* edge) {
      return influence_->has_mandatory(edge->from);
    };
    const auto is_awaited = [this](const auto* edge) {
      return influence_->location(edge->to).worker != forecast_->worker() &&
             influence_->has_deadline_at_stake(edge->to);
    };
    return (influence_->has_protected_inputs(id) && (influence_->sources(id) > senders.size() ||
                                                     std::ranges::any_of(senders, is_mandatory))) ||
           (influence_->has_mandatory(id) &&
            std::ranges::any_of(influence_->edges_from(id), is_awaited));
  });
}

bool Controller::needs_forecast(std::uint32_t model, const Job& job) const {
  if (policy_ != Admission::guarded ||
      !(influence_->has_deadlines() || influence_->has_optional_work()))
    return false;
  if (job.kind != Kind::input) return models_[model].terms.next.is_optional();
  return influence_->has_deadlines() &&
         (job.is_from_outside || influence_->input_cost(ids_[model]) > Duration{});
}

void Controller::add(std::uint32_t model, const Job& job, WallTime now) {
  Model& entry = models_[model];
  const bool computes = job.kind == Kind::computation;
  entry.job.kind = job.kind;
  // The commonest kind is never put off, so the rest need not be kept.
  if (job.kind == Kind::sequel) {
    entry.cost = {};
    sequels_.set(model, {Kind::sequel, infinity, job.tag, model});
    return;
  }
  entry.job = job;
  entry.priority = {job.kind, computes ? entry.deadline : infinity, job.tag, model};
  // Inlets take turns, however old the backlog of one is.
  if (job.is_from_outside && policy_ != Admission::wrt)
    entry.priority.tag = std::max(job.tag, Tag{rules_.pace->model(now)});
  entry.cost = computes ? job.cost_left.value_or(entry.terms.cost) : Duration{};
  if (job.kind == Kind::input) entry.cost = entry.input_wcet;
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
  if (job.holds_input) {
    pressing_.set(model, job.tag.time);
  } else if (const Time next = (*forecast_)[model].first.release;
             !next.is_infinite() && !rules_.anchors_at_completion() &&
             influence_->is_protected(ids_[model])) {
    pressing_.set(model, next);
  }
}

void Controller::remove(std::uint32_t model) {
  if (mandatory_.contains(model)) mandatory_cost_ -= models_[model].cost;
  sequels_.erase(model);
  mandatory_.erase(model);
  optional_.erase(model);
  latest_deadline_.erase(model);
  pressing_.erase(model);
  deferred_.erase(model);
}

std::array<std::uint32_t, 2> Controller::first_in_line() const {
  const IndexedHeap<Priority>& queue = mandatory_.empty() ? optional_ : mandatory_;
  if (queue.empty()) return {none, none};
  const std::uint32_t first = queue.top().model;
  const std::span next = queue.children_of(first);
  if (next.empty()) return {first, none};
  return {first, std::ranges::min_element(next, {}, &IndexedHeap<Priority>::Entry::key)->model};
}

void Controller::prefetch(std::uint32_t model) const { prefetch_object(models_[model]); }

Controller::Decision Controller::decide(WallTime now, Time end, const Rivals& rivals) {
  const Pace& pace = *rules_.pace;
  if (board_ != nullptr && (demands_changed_ || revision_ != influence_->revision()) &&
      decisions_until_publishing_-- == 0)
    publish_slack();
  if (!sequels_.empty()) return take(run, sequels_.top().model, now);
  if (awaits_news_ || deferred_.least_or(infinity) <= now) retry_all();

  // It stands in the way of its own model's mandatory work, so it is now or never.
  if (pace.wall(pressing_.least_or(infinity)) <= now) {
    const std::uint32_t model = pressing_.top().model;
    if (!mandatory_.empty() || !can_be_on_time(model, now)) return take(discard, model, now);
    const Lookahead::Answer answer = test_here(model, now);
    return answer.fits() ? take_if_it_fits_elsewhere(model, answer, now)
                         : take(discard, model, now);
  }
  while (!mandatory_.empty() && mandatory_.top().key.kind == Kind::input &&
         gives_way(mandatory_.top().model, now, end, rivals)) {
  }
  if (mandatory_.empty()) return choose_optional(now, end, rivals);
  // On the real clock a discard takes time too, and many can fall due together.
  const bool discards_first = policy_ == Admission::wrt || rules_.is_simulated();
  if (discards_first && !optional_.empty() && !can_be_on_time(optional_.top().model, now))
    return take(discard, optional_.top().model, now);
  const Priority& first = mandatory_.top().key;
  if (first.kind == Kind::computation && rivals.mandatory && *rivals.mandatory < first.deadline)
    return wait();
  return take(run, first.model, now);
}

void Controller::retry_all() {
  while (!deferred_.empty()) {
    const std::uint32_t model = deferred_.pop();
    const Model& entry = models_[model];
    (entry.job.kind == Kind::input ? mandatory_ : optional_).set(model, entry.priority);
    if (entry.job.kind == Kind::input) mandatory_cost_ += entry.cost;
  }
  refusals_ = 0;
  awaits_news_ = false;
}

/// Puts the input off, if taking it now would cost another model's deadline. This goes only by the
/// mandatory work, which must not be scheduled otherwise for the optional work that there is.
bool Controller::gives_way(std::uint32_t model, WallTime now, Time end, const Rivals& rivals) {
  const Model& entry = models_[model];
  if (!needs_forecast(model, entry.job) || !forecast_->is_active()) return false;
  const ModelId id = ids_[model];
  const Terms reaction = influence_->reaction(id);
  const WallTime deadline = rules_.pace->wall(entry.job.tag.time + reaction.next.deadline());
  Duration cost = std::max(influence_->input_cost(id), influence_->inputs(id).most_cost);
  const bool is_hopeless = now + cost + reaction.cost > deadline;
  // EDF settles between one deadline and another.
  if (influence_->has_deadline_at_stake(id) && influence_->reacts(id) &&
      !(entry.job.is_from_outside && is_hopeless))
    return false;
  if (entry.job.is_from_outside && reaction.is_mandatory()) cost += reaction.cost;
  cost += rules_.overhead;

  // A flood of inputs must not starve work that is late already, nor work that needs an idle
  // worker.
  if (entry.job.is_from_outside) {
    const Priority* const first = first_computation(mandatory_.top());
    const bool is_older =
        first != nullptr && !first->deadline.is_infinite() && first->tag <= entry.priority.tag;
    if (is_older || now + cost > rivals.last_start) {
      awaits_news_ |= !is_older;
      put_off_input(model, now, now + input_retry);
      return true;
    }
  }
  const std::size_t misses = lookahead_.count_misses(now + cost, model);
  if (misses == 0 || misses <= lookahead_.count_misses(now, model)) return false;
  const bool has_rival = mandatory_.size() > 1;
  const WallTime next = lookahead_.next_release();
  // What is only learnt may be one slow bag, for which the core is not left idle.
  if (!has_rival && (next >= rules_.pace->wall(end) || !influence_->inputs(id).is_declared))
    return false;

  if (++models_[model].deferrals == max_deferrals) notes_.starved.insert(model);
  put_off_input(model, now, std::min(next, rules_.pace->wall(end)));
  return true;
}

void Controller::put_off_input(std::uint32_t model, WallTime now, WallTime until) {
  notes_.has_put_off_input = true;
  mandatory_.erase(model);
  mandatory_cost_ -= models_[model].cost;
  deferred_.set(model, std::max(until, now + least_retry));
}

/// The most urgent of those that are ready, from an entry of the heap down. Null if there is none.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the heap
const Controller::Priority* Controller::first_computation(
    const IndexedHeap<Priority>::Entry& from) const {
  if (from.key.kind >= Kind::computation)
    return from.key.kind == Kind::computation ? &from.key : nullptr;
  const Priority* first = nullptr;
  for (const auto& child : mandatory_.children_of(from.model)) {
    const Priority* const found = first_computation(child);
    if (found != nullptr && (first == nullptr || *found < *first)) first = found;
  }
  return first;
}

Controller::Decision Controller::choose_optional(WallTime now, Time end, const Rivals& rivals) {
  if (board_ != nullptr) {
    board_->go_idle();
    if (board_->offers_idle_time() && forecast_->is_active())
      board_->offer_idle_time(lookahead_.quiet_until(now));
  }
  // The least cost that was found not to fit.
  Duration too_long = infinity;
  Lookahead::Answer refusal;
  while (!optional_.empty()) {
    const std::uint32_t model = optional_.top().model;
    const Model& entry = models_[model];
    if (!can_be_on_time(model, now)) return take(discard, model, now);
    if (refusals_ >= max_refusals && !deferred_.empty()) break;

    Lookahead::Answer answer = refusal;
    if (entry.job.cost_left != Duration{} &&
        (rivals.mandatory || rivals.has_activity ||
         (!entry.job.cost_left && rivals.optional && *rivals.optional < entry.deadline))) {
      // Like another worker, they end at a time that it must be told of.
      answer = {.obstacle = Lookahead::Answer::Obstacle::other_worker, .from = now};
    } else if (policy_ == Admission::wrt) {
      return take(run, model, now);
    } else if (entry.cost < too_long) {
      answer = test_here(model, now);
      if (answer.fits()) return take_if_it_fits_elsewhere(model, answer, now);
      if (!answer.induces) {
        too_long = entry.cost;
        refusal = answer;
      }
    }
    if (!defer(model, answer, now, end)) return take(discard, model, now);
  }
  return wait();
}

/// False if the optional job has no chance left.
bool Controller::defer(std::uint32_t model, const Lookahead::Answer& answer, WallTime now,
                       Time end) {
  using enum Lookahead::Answer::Obstacle;
  const Pace& pace = *rules_.pace;
  Model& entry = models_[model];
  notes_.has_put_off_optional = true;
  if (answer.obstacle == outside_input) notes_.feared.insert(answer.model);

  const WallTime last_start = pace.wall(entry.deadline) - entry.cost - rules_.overhead;
  WallTime retry = std::min(last_start + Duration::from_ns(1), pace.wall(end));
  if (answer.obstacle == other_worker) {
    awaits_news_ = true;
    if (answer.from > now) retry = std::min(retry, std::max(answer.from, now + least_retry));
  } else if (answer.obstacle == own_work ? answer.from > last_start || answer.from >= pace.wall(end)
                                         : retry.is_infinite()) {
    return false;
  } else if (entry.deadline.is_infinite()) {
    if (++entry.deferrals > max_deferrals) return false;
    retry = std::min(retry, std::max(answer.from, now) + entry.cost + least_retry);
  }
  if (retry <= now) return false;
  deferred_.set(optional_.pop(), retry);
  ++refusals_;
  return true;
}

Controller::Decision Controller::wait() const {
  return {rest, 0,
          std::min(deferred_.least_or(infinity), rules_.pace->wall(pressing_.least_or(infinity))),
          awaits_news_};
}

Controller::Decision Controller::take(Decision::Verb verb, std::uint32_t model, WallTime now) {
  const bool is_mandatory = sequels_.contains(model) || mandatory_.contains(model);
  if (board_ != nullptr && verb == run && models_[model].cost > Duration{}) {
    is_mandatory ? board_->start_mandatory(now) : board_->start_optional(now, local_cost(model));
  }
  remove(model);
  models_[model].deferrals = 0;
  // A discarded job's transition changes nothing for the others.
  const Kind kind = models_[model].job.kind;
  const bool is_optional_sequel =
      kind != Kind::input && kind != Kind::computation && models_[model].terms.next.is_optional();
  if (is_mandatory && !deferred_.empty() && !is_optional_sequel) retry_all();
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
  influence_->for_each_effect(ids_[model], models_[model].terms.next.state(),
                              [&](const Influence::Effect& effect) {
                                if (effect.location.worker == forecast_->worker())
                                  cost += effect.input_cost + effect.reaction.cost;
                              });
  return cost;
}

Lookahead::Answer Controller::test_here(std::uint32_t model, WallTime now) {
  const Model& entry = models_[model];
  const SlackBoard::Debt debt = board_ != nullptr ? board_->debt(now) : SlackBoard::Debt{};
  if (!debt.limit.is_infinite() && debt.owed + local_cost(model) > debt.limit)
    return {.obstacle = Lookahead::Answer::Obstacle::other_worker,
            .from = debt.until + Duration::from_ns(1),
            .induces = true};
  return lookahead_.test(now, {model, entry.terms.next.state(), entry.job.tag.time, entry.cost},
                         debt.owed);
}

Controller::Decision Controller::take_if_it_fits_elsewhere(std::uint32_t model,
                                                           const Lookahead::Answer& here,
                                                           WallTime now) {
  const Model& entry = models_[model];
  const Time release = entry.job.tag.time;
  if (!reservations_.make(ids_[model], entry.terms.next.state(), release, now,
                          now + rules_.overhead + entry.cost))
    return take(discard, model, now);
  if (here.induces || reservations_.has_made_any()) forecast_->admit_output(model, release);
  return take(run, model, now);
}

}  // namespace tactus::detail
