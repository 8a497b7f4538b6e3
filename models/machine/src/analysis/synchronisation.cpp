// A component repeats from the first instant whose fingerprint comes again.
#include "analysis/synchronisation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <unordered_map>

#include "load.hpp"

namespace tactus::machine {
namespace {

using Ending = Trajectory::Ending;
using Members = std::span<const std::uint32_t>;

void list(std::vector<Analysis::Wait>& waits, Analysis::Wait wait) {
  if (waits.size() < Analysis::max_listed) waits.push_back(std::move(wait));
}

/// Leaves the walk at the end of a second period, by when an input that was ignored in the first
/// has been missed.
Trajectory explore(Walk& walk, Members component) {
  walk.begin(component);
  std::unordered_map<std::uint64_t, Time> seen;
  for (Time now;; now = walk.next()) {
    if (!walk.take(now)) return {walk.loop().empty() ? Ending::too_long : Ending::loops, now, {}};
    if (walk.next().is_infinite())
      return {
          walk.has_events_beyond_time() ? Ending::outlasts_time : Ending::comes_to_rest, now, {}};
    const auto [first, is_new] = seen.try_emplace(walk.fingerprint(now), now);
    if (is_new) continue;
    const Duration period = now - first->second;
    return {walk.take_through(now + period) ? Ending::repeats : Ending::too_long, first->second,
            period};
  }
}

/// Returns the changes of state in each second.
double add_utilization(const ModelIndex& models, const Walk& walk, const Trajectory& component,
                       double load, Analysis& analysis) {
  const auto in_period = [&](Time time) {
    return time > component.lead_in && time <= component.lead_in + component.period;
  };
  Duration mandatory;
  Duration optional;
  double changes = 0;
  for (const Stay& stay : walk.stays()) {
    if (!in_period(stay.end)) continue;
    const Design::State& state = models.state(stay.member, stay.state);
    ++changes;
    if (stay.computes) (state.optional ? optional : mandatory) += scaled(cost_of(state), load);
    if (state.activity > Duration{})
      mandatory +=
          scaled(state.activity, load) + scaled(models[stay.member].model->input_wcet, load);
  }
  for (const Walk::Bag& bag : walk.bags()) {
    if (in_period(bag.time)) mandatory += scaled(models[bag.member].model->input_wcet, load);
  }
  const auto period = static_cast<double>(component.period.count());
  analysis.utilization += static_cast<double>(mandatory.count()) / period;
  analysis.optional_utilization += static_cast<double>(optional.count()) / period;
  return changes / component.period.seconds();
}

/// Finds the models that wait for ever for another model. That is no fault if what they wait for
/// has ended, or waits for the outside world, or has served them before and gone on to other
/// things.
class Starvation {
 public:
  Starvation(const ModelIndex& models, const Walk& walk, const Trajectory& trajectory)
      : models_{&models}, walk_{&walk}, lead_in_{trajectory.lead_in} {}

  void find(Members component, const std::set<std::pair<std::uint32_t, std::size_t>>& sensed,
            Analysis& analysis) {
    for (const Stay& stay : walk_->stays()) {
      if (!stay.end.is_infinite() && stay.state == walk_->present(stay.member).state)
        served_.insert(stay.member);
    }
    std::set<std::pair<std::uint32_t, std::size_t>> coupled;
    for (const std::uint32_t member : component) {
      for (const Design::Coupling* coupling : (*models_)[member].couplings)
        models_->for_each_at(coupling->to,
                             [&](std::uint32_t to) { coupled.emplace(to, coupling->to.port); });
      for_each_listener(member, [&](std::uint32_t to) {
        if (!is_at_rest(member) && served_.contains(to)) excuse(to);
      });
    }
    for (const std::uint32_t member : component) {
      const auto is_open = [&](const auto& rule) {
        return !coupled.contains({member, rule.first}) || sensed.contains({member, rule.first}) ||
               !(*models_)[member].script.empty();
      };
      const auto listens_outside = [&](const Design::State& state) {
        return std::ranges::any_of(state.on, is_open);
      };
      if (is_at_rest(member)
              ? rules(member).empty() || listens_outside(state_of(member))
              : std::ranges::any_of((*models_)[member].model->states, listens_outside))
        excuse(member);
    }
    while (!spreading_.empty()) {
      const std::uint32_t member = spreading_.back();
      spreading_.pop_back();
      for_each_listener(member, [this](std::uint32_t to) { excuse(to); });
    }
    for (const std::uint32_t member : component) {
      if (!is_at_rest(member) || excused_.contains(member)) continue;
      const Stay& stay = walk_->present(member);
      list(analysis.mismatches,
           {models_->place(member, stay.state),
            (*models_)[member].model->inputs[rules(member).front().first], stay.start, infinity});
    }
  }

 private:
  [[nodiscard]] const Design::State& state_of(std::uint32_t member) const {
    return models_->state(member, walk_->present(member).state);
  }
  [[nodiscard]] std::span<const std::pair<std::size_t, std::size_t>> rules(
      std::uint32_t member) const {
    return state_of(member).on;
  }
  [[nodiscard]] bool is_at_rest(std::uint32_t member) const {
    return state_of(member).after.is_infinite() && walk_->present(member).start <= lead_in_;
  }

  /// Those at rest that an output of the member would wake.
  template <class Visit>
  void for_each_listener(std::uint32_t member, Visit visit) const {
    for (const Design::Coupling* coupling : (*models_)[member].couplings) {
      models_->for_each_at(coupling->to, [&](std::uint32_t to) {
        const auto hears = [coupling](const auto& rule) { return rule.first == coupling->to.port; };
        if (is_at_rest(to) && std::ranges::any_of(rules(to), hears)) visit(to);
      });
    }
  }

  void excuse(std::uint32_t member) {
    if (excused_.insert(member).second) spreading_.push_back(member);
  }

  const ModelIndex* models_;
  const Walk* walk_;
  Time lead_in_;
  std::set<std::uint32_t> served_;
  std::set<std::uint32_t> excused_;
  std::vector<std::uint32_t> spreading_;
};

/// What a model ignores in a state that it leaves for good, as while it starts up, is no fault.
void list_waits(const ModelIndex& models, const Walk& walk, const Trajectory& component,
                Analysis& analysis) {
  std::set<std::pair<std::size_t, std::uint32_t>> lasting;
  for (const Stay& stay : walk.stays()) {
    if (!walk.early().empty() && stay.end > component.lead_in)
      lasting.emplace(stay.member, stay.state);
  }
  for (const auto& [wait, ignored_in] : walk.early()) {
    if (component.ending != Ending::repeats || lasting.contains({wait.place.model, ignored_in}))
      list(analysis.mismatches, wait);
  }
  for (const Stay& stay : walk.stays()) {
    if (stay.end > component.lead_in + component.period ||
        !models.state(stay.member, stay.state).after.is_infinite())
      continue;
    list(analysis.waits,
         {models.place(stay.member, stay.state), models[stay.member].model->inputs[stay.port],
          stay.start, stay.end - stay.start});
  }
}

}  // namespace

Trajectory synchronise(const ModelIndex& models, double load, Analysis& analysis) {
  std::set<std::pair<std::uint32_t, std::size_t>> sensed;
  for (const Design::Sensor& sensor : models.design().sensors)
    models.for_each_at(sensor.to,
                       [&](std::uint32_t member) { sensed.emplace(member, sensor.to.port); });

  Walk walk{models, (2 * Analysis::max_changes) + models.size()};
  Trajectory whole;
  double changes_a_second = 0;
  for (const std::vector<std::uint32_t>& members : models.components()) {
    const Trajectory component = explore(walk, members);
    list_waits(models, walk, component, analysis);
    analysis.loop = walk.loop();
    if (component.ending != Ending::repeats && component.ending != Ending::comes_to_rest)
      return component;
    Starvation{models, walk, component}.find(members, sensed, analysis);
    whole.lead_in = std::max(whole.lead_in, component.lead_in);
    if (component.ending != Ending::repeats) continue;

    changes_a_second += add_utilization(models, walk, component, load, analysis);
    whole.ending = Ending::repeats;
    const std::int64_t known = std::max<std::int64_t>(whole.period.count(), 1);
    if (!whole.period.is_infinite())
      whole.period = component.period * (known / std::gcd(known, component.period.count()));
  }
  analysis.consistent = analysis.mismatches.empty();
  if (whole.period.is_infinite() ||
      changes_a_second * (whole.lead_in + whole.period).seconds() > Analysis::max_changes)
    whole.ending = Ending::too_long;
  if (whole.ending == Ending::repeats)
    whole.spare_periods = std::llround(std::min(
        1000.0, 0.5 * Analysis::max_changes / (changes_a_second * whole.period.seconds())));
  return whole;
}

void compose(const ModelIndex& models, const Walk& walk, Analysis& analysis) {
  std::map<std::uint32_t, std::uint32_t> entered;
  Time time = analysis.lead_in;
  const auto close_step = [&] {
    if (++analysis.steps <= Analysis::max_listed) {
      Analysis::Step& step = analysis.sequence.emplace_back(Analysis::Step{time, {}});
      for (const auto& [member, state] : entered)
        step.entered.push_back(models.place(member, state));
    }
    entered.clear();
  };
  for (const Stay& stay : walk.stays()) {
    if (stay.start >= analysis.lead_in + analysis.period) break;
    if (stay.start > time) close_step();
    time = std::max(time, stay.start);
    entered[stay.member] = stay.state;
  }
  close_step();
}

}  // namespace tactus::machine
