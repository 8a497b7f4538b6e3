// Takes the phases in order, and puts the gravest finding into words.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <tactus/machine/analysis.hpp>
#include <tactus/machine/machines.hpp>

#include "analysis/completion.hpp"
#include "analysis/dormant_loop.hpp"
#include "analysis/predicted_schedule.hpp"
#include "analysis/response_tests.hpp"
#include "analysis/sizing.hpp"
#include "load.hpp"

namespace tactus::machine {
namespace {

using Verdict = Analysis::Verdict;

constexpr std::size_t places_named = 8;
/// The lead-in and three periods, with room for the deadlines of the lead-in.
constexpr std::size_t max_walk = 4 * Analysis::max_changes;
constexpr std::size_t opening_changes = Analysis::max_changes / 10;

Placement placement_for(const Design& design, const Question& question, std::size_t models) {
  if (!question.placement) {
    const unsigned asked = question.options.workers;
    return usual_placement(design, question.load, asked == 0 ? workers_named(design) : asked);
  }
  const Placement& given = *question.placement;
  const auto is_absent = [&given](unsigned worker) { return worker >= given.workers; };
  if (given.worker_of.size() != models || std::ranges::any_of(given.worker_of, is_absent))
    throw SetupError{"a placement needs one of its workers for each model"};
  return given;
}

class Analyzer {
 public:
  Analyzer(const Design& design, Question question)
      : models_{design}, question_{std::move(question)} {
    analysis_.names = names_of(design);
    question_.placement = analysis_.placement = placement_for(design, question_, models_.size());
    analysis_.states = own_bounds(design, question_.load);
  }

  Analysis run() {
    if (question_.options.anchor == Anchor::completion) {
      analyze_at_completion(models_, question_, analysis_);
      return std::move(analysis_);
    }
    trajectory_ = synchronise(models_, question_.load, analysis_);
    const bool is_open = !models_.design().sensors.empty();
    if (analysis_.loop.empty() && is_open) analysis_.loop = find_dormant_loop(models_);
    if (analysis_.loop.empty() && !is_cut_short()) test_demand(is_open);
    if (analysis_.loop.empty() && is_cut_short()) test_opening();
    if (!schedule_.failure.empty()) analysis_.loop = find_dormant_loop(models_);
    std::tie(analysis_.verdict, analysis_.reason) = judge(is_open);
    analysis_.feasible &= analysis_.consistent;
    analysis_.schedulable = analysis_.verdict == Verdict::fits;
    if (question_.options.admission == Admission::wrt && analysis_.loop.empty()) {
      const JobList opening{models_, question_, 4 * Analysis::max_listed};
      analysis_.tests = response_tests(models_, opening, question_.load);
    }
    return std::move(analysis_);
  }

 private:
  [[nodiscard]] Walk begin_walk(std::size_t changes) const {
    std::vector<std::uint32_t> everyone(models_.size());
    std::iota(everyone.begin(), everyone.end(), 0);
    Walk walk{models_, changes + models_.size()};
    walk.begin(everyone);
    return walk;
  }
  [[nodiscard]] bool is_cut_short() const {
    return trajectory_.ending == Trajectory::Ending::too_long ||
           trajectory_.ending == Trajectory::Ending::outlasts_time;
  }

  [[nodiscard]] bool sheds() const { return question_.options.admission != Admission::off; }

  /// What is too long to be shown feasible can still be shown not to be.
  void test_opening() {
    Walk walk = begin_walk(opening_changes);
    std::ignore = walk.take_through(infinity);
    analysis_.witness = find_witness({models_, walk, {}, walk.stays().back().start, sheds()},
                                     analysis_.placement, question_.load);
  }

  void test_demand(bool is_open) {
    Walk walk = begin_walk(max_walk);
    const bool has_begun = walk.take_through(trajectory_.lead_in + trajectory_.period);
    const Time horizon = Demand::horizon(models_, walk, trajectory_);
    if (!has_begun || horizon.is_infinite() || !walk.take_through(horizon)) {
      trajectory_.ending = Trajectory::Ending::too_long;
      return;
    }
    const Demand demand{models_, walk, trajectory_, horizon, sheds()};
    analysis_.witness = find_witness(demand, analysis_.placement, question_.load);
    // That may be only for a deadline that was brought forward.
    if (analysis_.witness && analysis_.witness->kind == Analysis::Witness::Kind::computation &&
        analysis_.witness->from <= trajectory_.lead_in &&
        analysis_.witness->to == Demand::latest_transient_deadline(trajectory_)) {
      trajectory_.ending = Trajectory::Ending::too_long;
      return;
    }
    schedule_ = predict_schedule(models_, trajectory_, question_);
    analysis_.states = schedule_.states;
    if (trajectory_.ending != Trajectory::Ending::repeats || is_open) return;

    analysis_.lead_in = trajectory_.lead_in;
    analysis_.period = trajectory_.period;
    compose(models_, walk, analysis_);
    analysis_.feasible = !analysis_.witness;
    if (!analysis_.consistent) return;
    const bool fits = analysis_.feasible && schedule_.has_passed();
    Sizing sizing{models_, trajectory_, demand, question_};
    analysis_.fewest = sizing.fewest_workers(fits ? question_.placement : std::nullopt);
    analysis_.max_load = sizing.highest_load(analysis_.placement, fits);
  }

  [[nodiscard]] std::string name(const Analysis::Place& place) const {
    return analysis_.names[place.model] + '.' + place.state;
  }

  [[nodiscard]] std::string describe_loop() const {
    std::vector<std::string> names;
    for (const Analysis::Place& place :
         std::span{analysis_.loop}.first(std::min(places_named, analysis_.loop.size())))
      names.push_back(name(place));
    if (analysis_.loop.size() > places_named) names.emplace_back("more");
    const bool is_reached = trajectory_.ending == Trajectory::Ending::loops;
    return fmt::format(
        "Time {} in a zero-time loop through {}.",
        is_reached ? "would stand still at " + to_string(trajectory_.lead_in) : "could stand still",
        fmt::join(names, ", "));
  }

  [[nodiscard]] std::string describe(const Analysis::Wait& wait) const {
    if (wait.sojourn.is_infinite())
      return fmt::format("{} waits from {} for an input on {} that never comes.", name(wait.place),
                         to_string(wait.from), wait.port);
    return fmt::format("{} waits from {} for an input on {} that came, and was ignored, {} before.",
                       name(wait.place), to_string(wait.from), wait.port,
                       to_string(Duration{} - wait.sojourn));
  }

  [[nodiscard]] std::string describe(const Analysis::Witness& witness) const {
    const std::string need =
        fmt::format("from {} to {} worker {} has {} of work, and is short by {}.",
                    to_string(witness.from), to_string(witness.to), witness.worker,
                    to_string(witness.demand), to_string(witness.short_by()));
    if (witness.kind == Analysis::Witness::Kind::period)
      return "Work piles up in every period: " + need;
    return fmt::format("The {} of {} cannot end in time: {}", to_string(witness.kind),
                       name(witness.place), need);
  }

  [[nodiscard]] std::string describe(const Miss& miss) const {
    const bool preempts =
        std::ranges::any_of(models_.design().models, [](const Design::Model& model) {
          return std::ranges::any_of(model.states, &Design::State::preemptible);
        });
    const auto own_name = [](const std::string& path) { return path.substr(path.find('.') + 1); };
    return fmt::format("{}, {}.{} misses its deadline at {} by {}{}.",
                       preempts ? "Though some work is preemptible" : "Without preemption",
                       own_name(miss.model), miss.state, to_string(miss.deadline),
                       to_string(miss.end - miss.deadline),
                       miss.culprit.empty() ? "" : ", behind " + own_name(miss.culprit));
  }

  [[nodiscard]] std::string describe_length() const {
    const Duration period = trajectory_.period;
    return fmt::format("{} within the limit of {} changes of state.",
                       period == Duration{} || period.is_infinite()
                           ? "It does not repeat"
                           : fmt::format("Its period of {} cannot be followed", to_string(period)),
                       fmt::group_digits(Analysis::max_changes));
  }

  [[nodiscard]] std::pair<Verdict, std::string> judge(bool is_open) const {
    if (!analysis_.loop.empty()) return {Verdict::illegitimate, describe_loop()};
    if (!analysis_.mismatches.empty())
      return {Verdict::inconsistent, describe(analysis_.mismatches.front())};
    if (analysis_.witness) return {Verdict::infeasible, describe(*analysis_.witness)};
    if (!schedule_.failure.empty())
      return {Verdict::unschedulable, "Its run would fail: " + schedule_.failure + '.'};
    if (schedule_.first_miss)
      return {
          Verdict::unschedulable,
          describe(*schedule_.first_miss) +
              (schedule_.is_stretched ? " That is if each computation takes its whole wcet." : "")};
    if (schedule_.late_chain)
      return {Verdict::unschedulable, describe_late_chain(*schedule_.late_chain)};
    if (schedule_.overdue_activities > 0)
      return {Verdict::unschedulable,
              "An output that is shed or late leads to a state whose activity is overdue."};
    if (is_open)
      return {Verdict::undecided,
              "It is not periodic: it has sensors, whose inputs can come at any time."};
    if (trajectory_.ending == Trajectory::Ending::too_long)
      return {Verdict::undecided, describe_length()};
    if (trajectory_.ending == Trajectory::Ending::outlasts_time)
      return {Verdict::undecided, "It does not repeat within the 292 years of model time."};
    if (trajectory_.ending == Trajectory::Ending::comes_to_rest)
      return {Verdict::undecided, fmt::format("It is not periodic: it comes to rest at {}.",
                                              to_string(trajectory_.lead_in))};
    if (schedule_.piles_up)
      return {Verdict::undecided,
              "It is feasible, but optional work that is never shed piles up without end."};
    if (!schedule_.is_complete)
      return {Verdict::undecided,
              "It is feasible, and no miss was seen, but its schedule was not seen to repeat."};
    return {Verdict::fits, "Every activity and every mandatory computation ends in time."};
  }

  ModelIndex models_;
  Question question_;
  Trajectory trajectory_;
  PredictedSchedule schedule_;
  Analysis analysis_;
};

}  // namespace

Analysis analyze(const Design& design, const Question& question) {
  check_load(question.load);

  return Analyzer{design, question}.run();
}

std::string_view to_string(Verdict verdict) {
  constexpr std::array names{"fits",       "illegitimate",  "inconsistent",
                             "infeasible", "unschedulable", "undecided"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::string_view to_string(Analysis::Witness::Kind kind) {
  constexpr std::array names{"activity", "computation", "period"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace tactus::machine
