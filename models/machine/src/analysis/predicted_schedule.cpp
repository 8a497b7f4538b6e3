// Each period of a run is reduced to a hash of the jobs that began in it. The run is made longer
// until its whole second half goes round in a cycle.
#include "analysis/predicted_schedule.hpp"

#include <algorithm>
#include <array>
#include <tactus/machine/machines.hpp>

#include "analysis/state_finder.hpp"
#include "load.hpp"

namespace tactus::machine {
namespace {

constexpr std::int64_t first_periods = 4;
/// No longer run is begun once so many jobs have been spent.
constexpr std::size_t max_jobs = 1'000'000;
constexpr std::int64_t max_periods = 4096;
constexpr std::int64_t drawn_periods = 64;
constexpr std::size_t jobs_in_a_batch = 64;

class PredictedRun {
 public:
  PredictedRun(const Design& design, const Trajectory& trajectory, const Question& question,
               std::int64_t periods)
      : trajectory_{trajectory},
        states_{own_bounds(design, question.load)},
        hashes_(static_cast<std::size_t>(periods)) {
    Machines machines{design, question.load};
    const Placement placement = question.placement.value_or(Placement{});
    machines.place(placement);
    Options options = question.options;
    options.mode = Mode::predict;
    options.workers = placement.workers;
    ran_.resize(placement.workers);

    Runtime runtime{machines, options};
    machines.script(runtime);
    StateFinder finder{design, runtime.structure()};
    runtime.observe_jobs([&](const JobRecord& job) {
      ++jobs_;
      if (!job.is_slice) batch_.push_back(job);
      if (batch_.size() == jobs_in_a_batch) note_batch(finder);
    });
    const Duration span = trajectory.ending == Trajectory::Ending::repeats
                              ? trajectory.period * periods
                              : Duration::from_ns(1);
    try {
      runtime.run_until(trajectory.lead_in + span);
      report_ = runtime.drain();
    } catch (const RunError& error) {
      failure_ = error.what();
    }
    note_batch(finder);
  }

  /// If it has left the walk's trajectory, it must also have outlasted any timer or delay.
  [[nodiscard]] bool is_complete(Duration longest_wait) const {
    if (trajectory_.ending != Trajectory::Ending::repeats)
      return report_.stop_reason == StopReason::quiescent;
    const std::span tail = std::span{hashes_}.subspan(hashes_.size() / 2);
    if (!report_.faithful() && trajectory_.period * tail.size() < longest_wait) return false;
    for (std::size_t cycle = 1; cycle <= tail.size() / 2; ++cycle) {
      if (std::ranges::equal(tail, std::span{tail.data() - cycle, tail.size()})) return true;
    }
    return false;
  }

  [[nodiscard]] PredictedSchedule result(Duration longest_wait) const {
    const auto first = std::ranges::min_element(report_.misses, {}, &Miss::deadline);
    const auto late = std::ranges::find_if(
        report_.chains, [](const ChainReport& chain) { return chain.missed > 0; });
    return {is_complete(longest_wait),
            first == report_.misses.end() ? std::nullopt : std::optional{*first},
            report_.activities.overdue,
            report_.max_lag,
            false,
            failure_,
            false,
            states_,
            jobs_,
            late == report_.chains.end() ? std::nullopt : std::optional{*late}};
  }

 private:
  /// Each step is taken for all of them before the next, so that their cache misses overlap.
  void note_batch(StateFinder& finder) {
    std::array<StateFinder::Found, jobs_in_a_batch> found;
    for (const JobRecord& job : batch_) finder.prefetch(job);
    for (std::size_t i = 0; i < batch_.size(); ++i) {
      found.at(i) = finder.find(batch_[i]);
      __builtin_prefetch(&states_[found.at(i).state].released);
      __builtin_prefetch(&states_[found.at(i).state].worst_blocking);
    }
    for (std::size_t i = 0; i < batch_.size(); ++i) note(batch_[i], found.at(i));
    batch_.clear();
  }

  void note(const JobRecord& job, StateFinder::Found found) {
    Analysis::State& state = states_[found.state];
    // Which of those get a core goes by running averages, which never quite repeat.
    if (!job.is_optional || !job.is_preemptible)
      hash(job, (found.member * states_.size()) + found.state);
    if (job.is_input) return;
    ++state.released;
    if (job.outcome == Outcome::missed) ++state.missed;
    if (job.outcome == Outcome::discarded) {
      ++state.discarded;
      return;
    }
    state.worst_response = std::max(state.worst_response, job.end - job.release);
    std::vector<Ran>& ran = ran_[job.worker];
    const auto running = std::ranges::upper_bound(ran, job.release, {}, &Ran::end);
    if (running != ran.end() && running->start < job.release &&
        running->urgency > std::pair{job.is_optional, job.deadline})
      state.worst_blocking = std::max(state.worst_blocking, running->end - job.release);
    if (job.end <= job.start || job.is_preemptible) return;
    const bool is_latest = ran.empty() || ran.back().end <= job.end;
    ran.insert(is_latest ? ran.end() : std::ranges::upper_bound(ran, job.end, {}, &Ran::end),
               {job.start, job.end, {job.is_optional, job.deadline}});
  }

  void hash(const JobRecord& job, std::uint64_t place) {
    if (trajectory_.period == Duration{} || job.start < trajectory_.lead_in) return;
    const auto period =
        static_cast<std::size_t>((job.start - trajectory_.lead_in) / trajectory_.period);
    if (period >= hashes_.size()) return;
    std::uint64_t value = (8 * place) + (job.is_input ? 4 : 0) + static_cast<unsigned>(job.outcome);
    for (const Time time : {job.release, job.start})
      value = Random{value}() +
              static_cast<std::uint64_t>((time - trajectory_.period * period).count());
    hashes_[period] += Random{value}();
  }

  struct Ran {
    Time start;
    Time end;
    std::pair<bool, Time> urgency;  // Less is more urgent.
  };

  Trajectory trajectory_;
  std::vector<Analysis::State> states_;
  std::vector<JobRecord> batch_;
  std::vector<std::vector<Ran>> ran_;  // By worker.
  std::vector<std::uint64_t> hashes_;
  std::size_t jobs_ = 0;
  Report report_;
  std::string failure_;
};

Duration longest_wait_in(const Design& design) {
  Duration longest;
  for (const Design::Coupling& coupling : design.couplings)
    longest = std::max(longest, coupling.delay);
  for (const Design::Model& model : design.models) {
    for (const Design::State& state : model.states) {
      if (!state.after.is_infinite()) longest = std::max(longest, state.after);
    }
  }
  return longest;
}

Design with_fixed_work(Design design, bool is_at_worst) {
  for (Design::Model& model : design.models) {
    for (Design::State& state : model.states) {
      if (is_at_worst) state.work = cost_of(state);
      state.max_work.reset();
    }
  }
  return design;
}

PredictedSchedule predict_as_is(const Design& design, const Trajectory& trajectory,
                                const Question& question) {
  std::size_t effort = 0;
  Duration lag = infinity;
  for (std::int64_t periods = first_periods;; periods *= 4) {
    PredictedSchedule schedule =
        PredictedRun{design, trajectory, question, periods}.result(longest_wait_in(design));
    schedule.effort = effort += schedule.effort + static_cast<std::size_t>(periods);
    // A backlog that grows in step with the run never settles, and makes each further job dearer.
    schedule.piles_up =
        !schedule.is_complete && schedule.lag > trajectory.period * 2 && schedule.lag > lag * 3;
    lag = schedule.lag;
    if (schedule.is_complete || schedule.has_failed() || schedule.piles_up || effort > max_jobs ||
        periods >= max_periods || trajectory.period == Duration{} ||
        (trajectory.lead_in + trajectory.period * periods * 4).is_infinite())
      return schedule;
  }
}

}  // namespace

std::vector<Analysis::State> own_bounds(const Design& design, double load) {
  std::vector<Analysis::State> states;
  states.reserve(design.models.size());
  for (const Design::Model& model : design.models) {
    for (const Design::State& state : model.states) {
      Analysis::State& bound = states.emplace_back();
      bound.model = model.name;
      bound.name = state.name;
      bound.optional = state.optional;
      bound.own_slack = state.deadline - state.after - scaled(cost_of(state), load);
    }
  }
  return states;
}

PredictedSchedule predict_schedule(const ModelIndex& models, const Trajectory& trajectory,
                                   const Question& question) {
  bool differs = false;
  bool varies = false;
  for (const Design::Model& model : models.design().models) {
    for (const Design::State& state : model.states) {
      differs |= state.work != cost_of(state);
      varies |= state.max_work.has_value();
    }
  }
  if (!differs && !varies) return predict_as_is(models.design(), trajectory, question);

  PredictedSchedule at_worst =
      predict_as_is(with_fixed_work(models.design(), true), trajectory, question);
  at_worst.is_stretched = differs;
  if (!differs || !at_worst.has_passed()) return at_worst;
  PredictedSchedule at_least =
      predict_as_is(with_fixed_work(models.design(), false), trajectory, question);
  at_least.effort = at_worst.effort += at_least.effort;
  if (!at_least.has_passed()) return at_least;
  if (!varies) return at_worst;

  // Drawn work never repeats, so this can find a miss but not rule one out.
  const std::int64_t periods =
      (trajectory.lead_in + trajectory.period * drawn_periods).is_infinite() ? first_periods
                                                                             : drawn_periods;
  PredictedSchedule drawn = PredictedRun{models.design(), trajectory, question, periods}.result({});
  drawn.effort = at_worst.effort += drawn.effort;
  return drawn.has_failed() ? drawn : at_worst;
}

Placement usual_placement(const Design& design, double load, unsigned workers) {
  Machines machines{design, load};
  machines.spread_over(workers);
  Placement placement{workers, {}};
  for (const Structure::Model& model :
       Runtime{machines, {.mode = Mode::predict, .workers = workers}}.structure().models)
    placement.worker_of.push_back(model.worker);
  return placement;
}

}  // namespace tactus::machine
