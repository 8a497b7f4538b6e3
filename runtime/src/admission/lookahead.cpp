// Events are taken in order of time, and only as far as the busy period reaches, so a decision does
// not look at the models whose work comes later.
#include "admission/lookahead.hpp"

#include <algorithm>
#include <functional>

namespace tactus::detail {
namespace {

/// A core with no idle moment in this many jobs, beyond a few for each model, is taken to be full.
constexpr std::size_t max_period_jobs = 1000;
constexpr std::size_t max_counted_jobs = 256;

}  // namespace

void Lookahead::begin() {
  by_time_ = &forecast_->by_time();
  events_.clear();
  terms_.clear();
  period_.clear();
  induced_left_ = 0;
  if (!by_time_->empty()) push(Kind::model, by_time_->top().key, by_time_->top().model);
}

void Lookahead::push(Kind kind, Time time, std::uint32_t model, std::uint32_t after,
                     std::uint32_t index) {
  if (time.is_infinite()) return;
  if (kind == Kind::induced_input || kind == Kind::induced_computation) ++induced_left_;
  events_.push_back({rules_.pace->wall(time), time, kind, model, after, index});
  std::ranges::push_heap(events_, std::greater{}, &Event::wall);
}

void Lookahead::push(const Upcoming& upcoming, std::uint32_t model, std::uint32_t after) {
  if (!upcoming.terms) {
    push(Kind::barrier, upcoming.release, model);
    return;
  }
  terms_.push_back(*upcoming.terms);
  push(Kind::computation, upcoming.release, model, after,
       static_cast<std::uint32_t>(terms_.size() - 1));
}

Lookahead::Event Lookahead::pop() {
  std::ranges::pop_heap(events_, std::greater{}, &Event::wall);
  const Event event = events_.back();
  events_.pop_back();
  return event;
}

void Lookahead::push_children(std::uint32_t model) {
  for (const auto& child : by_time_->children_of(model)) push(Kind::model, child.key, child.model);
}

/// Whether each message to it makes one job, however late that runs.
bool Lookahead::is_reactor(ModelId id) const {
  return influence_->inputs(id).is_memoryless && influence_->sources(id) == 1 &&
         influence_->keeps_to_its_input_terms(id);
}

Lookahead::Answer Lookahead::test(WallTime now, const Candidate& candidate, Duration owed) {
  using enum Answer::Obstacle;
  begin();
  const WallTime latest = end_ = now + rules_.overhead + candidate.cost + owed;
  induce(candidate.model, candidate.state,
         rules_.anchors_at_completion() ? rules_.pace->model(latest) : candidate.release,
         BusyPeriod::no_job);

  Answer answer{.induces = induced_left_ > 0};
  if (!answer.induces && long_at_ == forecast_->changes() && is_repeatable_) {
    if (const std::optional<Answer> known = look_up(now, latest)) return *known;
    begin();
    end_ = latest;
  }
  while (!events_.empty() && (events_.front().wall < end_ || induced_left_ > 0)) {
    const Event event = pop();
    if (event.kind == Kind::model) {
      expand_model(event.model, &candidate, now);
      continue;
    }
    answer.from = std::min(answer.from, event.wall);
    if (period_.size() < most_jobs() && add_job(event)) continue;
    answer.obstacle = event.kind == Kind::outside_input ? outside_input : own_work;
    answer.model = event.model;
    break;
  }
  if (period_.size() > BusyPeriod::max_jobs && long_at_ != forecast_->changes()) {
    long_at_ = forecast_->changes();
    table_.clear();
    is_repeatable_ = !rules_.anchors_at_completion() && rules_.options->cluster == nullptr;
  }
  if (answer.fits() && !awaits_other_worker(answer, now, end_) &&
      !period_.is_safe(now, latest, end_, rules_.margin))
    answer.obstacle = own_work;
  return answer;
}

std::size_t Lookahead::most_jobs() const { return max_period_jobs + (4 * forecast_->ids().size()); }

/// Whether a message from one can come before `end`, which it then puts into the answer.
bool Lookahead::awaits_other_worker(Answer& answer, WallTime now, WallTime end) {
  const WallTime arrival = forecast_->from_other_workers(now, end);
  if (arrival >= end) return false;
  answer.obstacle = Answer::Obstacle::other_worker;
  answer.from = std::min(answer.from, arrival);
  return true;
}

/// What `test` would find for a job that induces nothing. Nothing if the table cannot tell.
std::optional<Lookahead::Answer> Lookahead::look_up(WallTime now, WallTime latest) {
  if (table_.from(latest) == nullptr) tabulate(now);
  if (!is_repeatable_) return std::nullopt;
  const PeriodTable::Period& period = *table_.from(latest);
  if (period.barrier)
    return Answer{Answer::Obstacle::own_work, period.first_release, *period.barrier};
  if (period.jobs <= BusyPeriod::max_jobs) return std::nullopt;

  Answer answer{.from = period.first_release};
  const WallTime end = latest + period.work;
  if (!awaits_other_worker(answer, now, end) && end + rules_.margin > period.first_deadline)
    answer.obstacle = Answer::Obstacle::own_work;
  return answer;
}

/// Goes twice as far as it must, so that later and later jobs seldom need a new table.
void Lookahead::tabulate(WallTime now) {
  table_.clear();
  std::size_t needed = 0;
  for (bool is_reached = true; !events_.empty();) {
    if (is_reached) needed = table_.events() + 1;
    if (table_.events() >= 2 * needed) return;
    is_reached = is_reached && events_.front().wall < end_;
    const Event event = pop();
    PeriodTable::Period& period = table_.add(event.wall);
    if (event.kind == Kind::model) {
      expand_model(event.model, nullptr, now);
      continue;
    }
    period.first_release = std::min(period.first_release, event.wall);
    if (period_.size() >= most_jobs() || !add_job(event)) {
      period.barrier = event.model;
      break;
    }
    ++period.jobs;
    period.work += period_.back().most_cost;
    period.first_deadline = std::min(period.first_deadline, period_.back().deadline);
  }
  table_.end();
}

WallTime Lookahead::quiet_until(WallTime now) {
  begin();
  while (!events_.empty() && events_.front().kind == Kind::model)
    expand_model(pop().model, nullptr, now);
  const WallTime own = events_.empty() ? infinity : events_.front().wall;
  return std::min(own, forecast_->from_other_workers(now, own));
}

void Lookahead::expand_model(std::uint32_t model, const Candidate* candidate, WallTime now) {
  push_children(model);
  const ModelId id = forecast_->ids()[model];
  is_repeatable_ &= influence_->has_stake(id);
  if (!influence_->is_protected(id)) return;
  const Forecast::Model& entry = (*forecast_)[model];

  if (!rules_.anchors_at_completion() || entry.first.follows.is_infinite()) {
    push(entry.first, model, BusyPeriod::no_job);
  } else {
    // Its state cannot start while the one before it has yet to end.
    const bool is_tested = candidate != nullptr && candidate->model == model;
    Upcoming first = entry.first;
    first.release += std::max(
        rules_.pace->model(now + (is_tested ? candidate->cost : Duration{})) - first.follows,
        Duration{});
    push(first, model, BusyPeriod::no_job);
  }
  if (!entry.inputs.empty() && influence_->has_protected_inputs(id))
    push(Kind::input, entry.inputs.front().time, model);
  if (const Time outside = forecast_->from_outside(model); !outside.is_infinite()) {
    push(Kind::outside_input, std::max(outside, rules_.pace->model(now)), model);
    is_repeatable_ = false;
  }
}

/// False if the event is a barrier.
bool Lookahead::add_job(const Event& event) {
  const ModelId id = forecast_->ids()[event.model];
  const InputProfile& inputs = influence_->inputs(id);
  switch (event.kind) {
    case Kind::computation: {
      const Terms terms = terms_[event.index];
      // An input that came meanwhile and could change it would be a barrier of its own.
      if (terms.next.is_preemptible()) return false;
      // One that has inputs can be made to wait for them, and steps can break a tie.
      add_computation(event, terms,
                      influence_->sources(id) == 0 && terms.next.advance() > Duration{});
      return true;
    }
    case Kind::input: {
      if (!is_reactor(id)) return false;
      const std::vector<Tag>& heap = (*forecast_)[event.model].inputs;
      // An input that a job will send is in no heap.
      for (std::uint32_t child = (2 * event.index) + 1;
           event.after == BusyPeriod::no_job && child < heap.size() &&
           child <= (2 * event.index) + 2;
           ++child)
        push(Kind::input, heap[child].time, event.model, BusyPeriod::no_job, child);
      add_computation(event, Terms::of(*inputs.terms.reaction), false);
      return true;
    }
    case Kind::outside_input:
      if (!is_reactor(id) || inputs.terms.min_interarrival == Duration{}) return false;
      push(Kind::outside_input, event.time + inputs.terms.min_interarrival, event.model);
      add_computation(event, Terms::of(*inputs.terms.reaction), false);
      return true;
    case Kind::induced_input: {
      --induced_left_;
      const Duration cost = rules_.overhead + influence_->input_cost(id);
      end_ = std::max(end_, event.wall) + cost;
      const std::uint32_t job =
          period_.add({event.wall, infinity, {}, cost, event.model, event.after, false, true});
      for_each_consequence(influence_->reaction(id), event.time,
                           [&](const Terms& terms, Time release) {
                             terms_.push_back(terms);
                             push(Kind::induced_computation, release, event.model, job,
                                  static_cast<std::uint32_t>(terms_.size() - 1));
                           });
      return true;
    }
    case Kind::induced_computation: {
      --induced_left_;
      const Terms reaction = terms_[event.index];
      const Duration cost = rules_.overhead + reaction.most_cost();
      const WallTime deadline =
          rules_.pace->wall(event.time + (reaction.next.deadline() - reaction.next.advance()));
      end_ = std::max(end_, event.wall) + cost;
      induce(event.model, reaction.next.state(), event.time,
             period_.add({event.wall, deadline, {}, cost, event.model, event.after, false, true}));
      return true;
    }
    case Kind::model:
    case Kind::barrier: break;
  }
  return false;
}

/// Adds the job, the model's next one, and what its messages cause.
void Lookahead::add_computation(const Event& event, const Terms& terms, bool is_certain) {
  const Duration least = terms.least_cost(rules_.is_simulated());
  const Duration most = rules_.overhead + terms.most_cost();
  const Time start = event.time - terms.next.advance();
  end_ = std::max(end_, event.wall) + most;
  const std::uint32_t job =
      period_.add({event.wall, rules_.pace->wall(start + terms.next.deadline()), least, most,
                   event.model, event.after, is_certain});

  const Duration late_by = rules_.anchors_at_completion()
                               ? rules_.pace->model(event.wall + least) - event.time
                               : Duration{};
  push(first_mandatory(terms, start + late_by, true), event.model, job);
  for (const Influence::Edge* edge : influence_->edges_from(forecast_->ids()[event.model])) {
    const Location to = influence_->location(edge->to);
    const Time arrival = event.time + edge->delay;
    is_repeatable_ &= influence_->has_stake(edge->to);
    if (to.worker == forecast_->worker()) {
      if (influence_->has_protected_inputs(edge->to)) push(Kind::input, arrival, to.index, job);
    } else if (influence_->is_protected(edge->to)) {
      // By then it must have sent, or have shown that it does not.
      push(Kind::barrier, rules_.pace->model(rules_.pace->wall(arrival) - rules_.latency()),
           event.model);
    }
  }
}

void Lookahead::induce(std::uint32_t model, const State* state, Time sent, std::uint32_t after) {
  influence_->for_each_effect(forecast_->ids()[model], state, [&](const Influence::Effect& effect) {
    if (effect.location.worker == forecast_->worker())
      push(Kind::induced_input, sent + effect.delay, effect.location.index, after);
  });
}

std::size_t Lookahead::count_misses(WallTime free_at, std::uint32_t model) {
  const auto runs_later = [](const BusyPeriod::Job& a, const BusyPeriod::Job& b) {
    return a.priority() > b.priority();
  };
  begin();
  ready_.clear();
  std::size_t misses = 0;
  for (std::size_t jobs = 0; jobs < max_counted_jobs; ready_.pop_back()) {
    while (!events_.empty() && jobs < max_counted_jobs &&
           (events_.front().wall <= free_at || events_.front().kind != Kind::computation)) {
      const Event event = pop();
      if (event.kind == Kind::model) {
        push_children(event.model);
        if (event.model != model)
          push((*forecast_)[event.model].first, event.model, BusyPeriod::no_job);
      }
      if (event.kind != Kind::computation) continue;
      ++jobs;
      Terms terms = terms_[event.index];
      const Time start = event.time - terms.next.advance();
      if (!terms.next.is_preemptible()) {
        ready_.push_back({event.wall,
                          rules_.pace->wall(start + terms.next.deadline()),
                          {},
                          rules_.overhead + terms.most_cost(),
                          event.model});
        std::ranges::push_heap(ready_, runs_later);
      }
      // Here a guess is better than none.
      terms.is_predictable = true;
      push(first_mandatory(terms, start, true), event.model, BusyPeriod::no_job);
    }
    if (ready_.empty()) break;
    std::ranges::pop_heap(ready_, runs_later);
    free_at += ready_.back().most_cost;
    if (free_at + rules_.margin > ready_.back().deadline) ++misses;
  }
  next_release_ = events_.empty() ? infinity : events_.front().wall;
  return misses;
}

}  // namespace tactus::detail
