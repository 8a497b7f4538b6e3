// Ties are broken as the ready queue breaks them, or the forecast would not be the schedule.
#include "admission/forecast.hpp"

#include <algorithm>
#include <tuple>

namespace tactus::detail {
namespace {

/// A core with no idle moment in this many jobs, beyond a few for each model, is taken to be full.
constexpr std::size_t max_jobs = 10'000;

constexpr auto released_later = [](const auto& a, const auto& b) { return a.release > b.release; };
constexpr auto runs_later = [](const auto& a, const auto& b) {
  return std::tuple{!a.is_input, a.deadline, a.release, a.model} >
         std::tuple{!b.is_input, b.deadline, b.release, b.model};
};

template <class Work, class Order>
Work pop(std::vector<Work>& heap, Order order) {
  std::ranges::pop_heap(heap, order);
  const Work work = heap.back();
  heap.pop_back();
  return work;
}

}  // namespace

Forecast::Forecast(std::uint32_t worker, std::vector<std::uint32_t> ranks, const Rules& rules,
                   const Influence& influence)
    : worker_{worker},
      ranks_{std::move(ranks)},
      rules_{rules},
      influence_{&influence},
      firsts_(ranks_.size()),
      scheduled_{ranks_.size()} {}

void Forecast::set(std::uint32_t model, const Terms& terms, Time start) {
  Work& first = firsts_[model] = first_mandatory(model, terms, start);
  first.is_scheduled = true;
  if (first.release.is_infinite()) {
    scheduled_.erase(model);
  } else {
    scheduled_.set(model, first.release);
  }
}

Forecast::Work Forecast::first_mandatory(std::uint32_t model, Terms terms, Time start) const {
  Work work{infinity, infinity, {}, model, false, false, false, false, {}};
  for (int states = 0; states < max_chain && terms.ends(); ++states) {
    const Time release = start + terms.next.advance();
    if (terms.must_be_planned_for()) {
      work.release = release;
      work.deadline = start + terms.next.deadline();
      work.terms = terms;
      work.cost = terms.cost;
      break;
    }
    const State* const state = terms.next.state();
    if (state == nullptr || state->next == state) break;
    if (rules_.anchors_at_completion()) work.follows = std::min(work.follows, release);
    start = release;
    terms = terms.following();
  }
  return work;
}

bool Forecast::has_room(WallTime now, std::uint32_t model, const Terms& terms, Time release,
                        Duration owed) {
  const Pace& pace = *rules_.pace;
  WallTime time = now + rules_.overhead + terms.cost;
  const Time tested_end = pace.model(time);
  upcoming_.clear();
  ready_.clear();
  fed_upcoming_ = 0;
  feed({release, infinity, terms, model, false, false, true, false, {}},
       rules_.anchors_at_completion() ? tested_end : release);
  time += owed;
  if (fed_upcoming_ == 0 && pace.wall(next_release()) > time + rules_.margin) return true;

  if (!scheduled_.empty()) expect(firsts_[scheduled_.top().model]);
  for (std::size_t jobs = max_jobs + (4 * ranks_.size()); jobs > 0; --jobs) {
    release_until(time, pace.model(now), model, tested_end);
    if (ready_.empty()) {
      if (fed_upcoming_ == 0) return true;
      time = pace.wall(upcoming_.front().release);
      continue;
    }
    const Work work = pop(ready_, runs_later);
    time += rules_.overhead + work.cost;
    if (time + rules_.margin > pace.wall(work.deadline)) return false;
    follow(work, time);
  }
  return false;
}

void Forecast::expect(const Work& work) {
  if (work.release.is_infinite()) return;
  if (work.is_fed) ++fed_upcoming_;
  upcoming_.push_back(work);
  std::ranges::push_heap(upcoming_, released_later);
}

void Forecast::release_until(WallTime time, Time now, std::uint32_t tested, Time tested_end) {
  while (!upcoming_.empty() && rules_.pace->wall(upcoming_.front().release) <= time) {
    Work work = pop(upcoming_, released_later);
    if (work.is_fed) --fed_upcoming_;
    if (std::exchange(work.is_scheduled, false)) {
      for (const auto& child : scheduled_.children_of(work.model)) expect(firsts_[child.model]);
    }
    // Anchored at completion, a state cannot start while the one before it has yet to end.
    const Time earliest_start = work.model == tested ? tested_end : now;
    if (const Time follows = std::exchange(work.follows, infinity); follows < earliest_start) {
      work.release += earliest_start - follows;
      work.deadline += earliest_start - follows;
      expect(work);
      continue;
    }
    ready_.push_back(work);
    std::ranges::push_heap(ready_, runs_later);
  }
}

void Forecast::follow(const Work& done, WallTime end) {
  const Time start = rules_.anchors_at_completion() ? rules_.pace->model(end) : done.release;
  if (!done.is_input) feed(done, start);
  // What follows a reaction is left out: it may be the cycle that the model is already counted for.
  if (done.is_reaction) return;
  Work next =
      first_mandatory(done.model, done.is_input ? done.terms : done.terms.following(), start);
  next.is_fed = done.is_fed;
  next.is_reaction = done.is_input;
  expect(next);
}

void Forecast::feed(const Work& source, Time sent) {
  influence_->for_each_effect(
      ranks_[source.model], source.terms.next.state(), [&](const Influence::Effect& effect) {
        if (effect.location.worker != worker_) return;
        expect({sent + effect.delay, infinity, effect.reaction, effect.location.index, true, false,
                source.is_fed, false, effect.input_cost});
      });
}

}  // namespace tactus::detail
