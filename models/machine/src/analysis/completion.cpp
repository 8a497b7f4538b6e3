// A schedule has repeated once its last jobs have come three times over, for longer than any delay,
// and every model that is not passive is among them.
#include "analysis/completion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "analysis/dormant_loop.hpp"
#include "analysis/predicted_schedule.hpp"
#include "analysis/response_tests.hpp"

namespace tactus::machine {
namespace {

using Listed = JobList::Job;

constexpr std::size_t fewest_jobs = 4096;
constexpr std::size_t most_jobs = 262'144;
constexpr unsigned most_workers_tried = 16;

/// How many jobs the shortest cycle has that fills the second half of them, or zero.
std::size_t cycle_in(std::span<const Listed> jobs) {
  const std::size_t first = (jobs.size() / 2) + 1;
  if (first >= jobs.size()) return 0;
  const auto shape = [&](std::size_t i) {
    const auto& [member, state, job] = jobs[first + i];
    return std::tuple{member,
                      state,
                      job.is_input,
                      job.outcome,
                      job.start - job.release,
                      job.end - job.start,
                      job.start - jobs[first + i - 1].record.start};
  };
  // Knuth, Morris and Pratt's longest border.
  std::vector<std::size_t> border(jobs.size() - first);
  for (std::size_t i = 1, length = 0; i < border.size(); ++i) {
    while (length > 0 && shape(i) != shape(length)) length = border[length - 1];
    if (shape(i) == shape(length)) ++length;
    border[i] = length;
  }
  const std::size_t cycle = border.size() - border.back();
  return 3 * cycle <= border.size() ? cycle : 0;
}

/// Whether nothing is left that would disturb the jobs of `tail`.
bool is_settled(const ModelIndex& models, const JobList& schedule, std::span<const Listed> tail) {
  const Time from = tail.front().record.start;
  const auto is_long = [&](const Design::Coupling& coupling) {
    return from + coupling.delay >= tail.back().record.start;
  };
  const auto is_late = [from](const Design::Input& input) { return input.at >= from; };
  if (std::ranges::any_of(models.design().couplings, is_long) ||
      std::ranges::any_of(models.design().inputs, is_late))
    return false;
  // A model that has no job there has had none for this long, and may have a timer that is longer.
  std::vector<Time> last_job(models.size());
  for (const Listed& job : schedule.jobs) last_job[job.member] = job.record.end;
  for (std::uint32_t member = 0; member < models.size(); ++member) {
    for (const Design::State& state : models[member].model->states) {
      if (last_job[member] < from && !state.after.is_infinite() &&
          last_job[member] + state.after >= from)
        return false;
    }
  }
  return true;
}

struct Followed {
  JobList schedule;
  /// The jobs of one period, if it repeats.
  std::size_t cycle = 0;

  [[nodiscard]] bool has_failed() const {
    const Report& report = schedule.report;
    return !schedule.failure.empty() || report.mandatory.missed + report.activities.overdue > 0 ||
           std::ranges::any_of(report.chains,
                               [](const ChainReport& chain) { return chain.missed > 0; });
  }
  [[nodiscard]] bool is_complete() const {
    return cycle > 0 || schedule.report.stop_reason == StopReason::quiescent;
  }
  [[nodiscard]] bool has_passed() const { return is_complete() && !has_failed(); }
};

Followed follow(const ModelIndex& models, const Question& question) {
  for (std::size_t most = fewest_jobs;; most *= 8) {
    Followed run{JobList{models, question, most}};
    const std::span jobs{run.schedule.jobs};
    if (run.schedule.report.stop_reason == StopReason::stopped) run.cycle = cycle_in(jobs);
    if (run.cycle > 0 && !is_settled(models, run.schedule, jobs.last(jobs.size() / 2)))
      run.cycle = 0;
    if (run.is_complete() || run.has_failed() || most >= most_jobs) return run;
  }
}

void sum_up_states(const ModelIndex& models, const Followed& run, Analysis& analysis) {
  std::map<const Design::State*, Analysis::State*> sum_of;
  auto* sum = analysis.states.data();
  for (const Design::Model& model : models.design().models) {
    for (const Design::State& state : model.states) sum_of[&state] = sum++;
  }
  for (const auto& [member, state, job] : run.schedule.jobs) {
    if (job.is_input) continue;
    Analysis::State& own = *sum_of.at(&models.state(member, state));
    ++own.released;
    if (job.outcome == Outcome::missed) ++own.missed;
    if (job.outcome == Outcome::discarded) {
      ++own.discarded;
    } else {
      own.worst_response = std::max(own.worst_response, job.end - job.release);
    }
  }
  if (run.cycle == 0) return;
  const std::span period = std::span{run.schedule.jobs}.last(run.cycle + 1);
  analysis.period = period.back().record.start - period.front().record.start;
  for (const auto& [member, state, job] : period.subspan(1)) {
    (job.is_optional ? analysis.optional_utilization : analysis.utilization) +=
        (job.end - job.start).seconds() / analysis.period.seconds();
  }
}

std::pair<Analysis::Verdict, std::string> judge_completion(const ModelIndex& models,
                                                           const Followed& run,
                                                           Analysis& analysis) {
  using enum Analysis::Verdict;
  const Report& report = run.schedule.report;
  if (!run.schedule.failure.empty()) {
    analysis.loop = find_dormant_loop(models);
    return {analysis.loop.empty() ? unschedulable : illegitimate,
            "Its run would fail: " + run.schedule.failure + '.'};
  }
  if (!report.misses.empty()) {
    const Miss& miss = *std::ranges::min_element(report.misses, {}, &Miss::deadline);
    return {miss.cannot_fit ? infeasible : unschedulable,
            fmt::format(
                "{}.{} misses its deadline at {} by {}, and no mandatory computation does before.",
                miss.model.substr(miss.model.find('.') + 1), miss.state, to_string(miss.deadline),
                to_string(miss.end - miss.deadline))};
  }
  for (const ChainReport& chain : report.chains) {
    if (chain.missed > 0) return {unschedulable, describe_late_chain(chain)};
  }
  if (run.has_failed()) return {unschedulable, "An activity is overdue."};
  if (!models.design().sensors.empty())
    return {undecided, "It has sensors, whose inputs can come at any time."};
  if (!run.is_complete())
    return {undecided, "No miss was seen, but its schedule was not seen to repeat."};
  return {fits, "Every mandatory computation ends in time, if each takes the most that it may."};
}

void find_size(const ModelIndex& models, Question question, Analysis& analysis) {
  constexpr double highest = 1024;
  constexpr int halvings = 10;
  const double load = question.load;
  const auto fits_at = [&](double tried) {
    question.load = tried;
    return follow(models, question).has_passed();
  };
  double low = analysis.schedulable ? load : 0;
  double high = analysis.schedulable ? std::max(2 * load, 1.0) : load;
  while (analysis.schedulable && high <= highest && fits_at(high))
    low = std::exchange(high, 2 * high);
  for (int step = 0; step < halvings && high <= highest; ++step)
    (fits_at((low + high) / 2) ? low : high) = (low + high) / 2;
  analysis.max_load = low;

  if (analysis.schedulable) analysis.fewest = analysis.placement;
  const unsigned most = analysis.schedulable ? analysis.placement.workers - 1 : models.size();
  for (unsigned workers = 1; workers <= std::min(most, most_workers_tried); ++workers) {
    question.placement = usual_placement(models.design(), load, workers);
    if (!fits_at(load)) continue;
    analysis.fewest = question.placement;
    return;
  }
}

}  // namespace

std::string describe_late_chain(const ChainReport& chain) {
  return fmt::format("The chain {} takes up to {}, and its deadline is {}.", chain.name,
                     to_string(chain.latency.max()), to_string(chain.deadline));
}

void analyze_at_completion(const ModelIndex& models, const Question& question, Analysis& analysis) {
  const Followed run = follow(models, question);
  sum_up_states(models, run, analysis);
  analysis.tests = response_tests(models, run.schedule, question.load);
  std::tie(analysis.verdict, analysis.reason) = judge_completion(models, run, analysis);
  analysis.consistent = run.schedule.failure.empty();
  analysis.feasible = analysis.schedulable = analysis.verdict == Analysis::Verdict::fits;
  if (analysis.consistent && analysis.verdict != Analysis::Verdict::undecided)
    find_size(models, question, analysis);
}

}  // namespace tactus::machine
