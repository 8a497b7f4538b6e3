// Unless it could never have fitted, a miss is put down to the first of these without which it
// would have been met: its own overrun, the host, optional work. Failing that, it is put down to
// whatever filled most of its wait.
#include "profile/profiler.hpp"

#include <algorithm>
#include <span>

namespace tactus::detail {
namespace {

/// How many of a worker's jobs a cause is looked for in.
constexpr std::size_t memory = 256;

/// Deep in a backlog, one search for a cause serves this many misses. Searching for each would take
/// longer than the jobs took, on a worker that is already behind.
constexpr int misses_per_search = 32;

/// The model whose optional, or mandatory, jobs filled most of a wait.
const Component* largest_share(std::span<const Profiler::Share> shares, bool optional,
                               std::vector<Duration>& by_model) {
  Duration most;
  const Component* largest = nullptr;
  for (const auto& [job, place, time] : shares) {
    if (job->is_optional != optional) continue;
    by_model[place] += time;
    if (by_model[place] <= most) continue;
    most = by_model[place];
    largest = job->model;
  }
  for (const Profiler::Share& share : shares) by_model[share.place] = {};
  return largest;
}

void count(DeadlineProfile& profile, const Record& record) {
  const JobRecord& job = record.job;
  // The time of a preemptible computation is in its slices.
  const Duration time =
      job.is_preemptible && !job.is_slice ? Duration{} : job.end - job.start - record.past_end;
  profile.busy += time;
  if (!job.is_optional) profile.mandatory_time += time;
  if (job.is_optional && job.outcome == Outcome::met) profile.useful_optional_time += time;
  if (job.is_input || job.is_slice) return;

  tally(job.is_optional ? profile.optional : profile.mandatory, job.outcome);
  if (job.outcome == Outcome::discarded) return;
  if (record.overrun > Duration{}) ++profile.overruns;
  profile.lateness.record(job.start - job.release);
  profile.response.record(job.end - job.release);
  if (!job.deadline.is_infinite()) profile.slack.record(job.deadline - job.end);
}

void add_times(DeadlineProfile& profile, const DeadlineProfile& slices) {
  profile.busy += slices.busy;
  profile.mandatory_time += slices.mandatory_time;
  profile.useful_optional_time += slices.useful_optional_time;
}

}  // namespace

Profiler::RecentJob& Profiler::recent(std::size_t age) {
  return recent_[(remembered_ - 1 - age) % memory];
}

void Profiler::remember(const Record& record, Place place) {
  if (recent_.empty()) recent_.resize(memory);
  ++remembered_;
  std::size_t age = 0;
  // Slices come when their computation has ended.
  for (; record.job.is_slice && age + 1 < std::min(remembered_, memory) &&
         recent(age + 1).record.job.end > record.job.end;
       ++age)
    recent(age) = recent(age + 1);
  recent(age) = {record, place};
}

Profiler::Blame Profiler::explain(const Record& missed) {
  const JobRecord& job = missed.job;
  const Duration tardiness = job.end + missed.forgone - job.deadline;
  const Duration work = missed.work() + missed.forgone;
  if (work - missed.overrun > job.deadline - job.release)
    return {MissCause::overrun, nullptr, true};
  if (missed.overrun > Duration{} && missed.overrun >= tardiness) return {MissCause::overrun};

  Duration lost = missed.lost_before + missed.lost_during;
  Duration optional;
  Duration mandatory;
  shares_.clear();
  // A delay is handed on through a backlog, so the search goes back to where the backlog began.
  Duration since = job.release;
  for (std::size_t age = 0; age < std::min(remembered_, memory); ++age) {
    const auto& [earlier, place] = recent(age);
    if (earlier.job.end <= since) break;
    if (earlier.job.is_slice && earlier.id == missed.id) continue;
    const Duration inside = earlier.job.end - std::max(earlier.job.start, since);
    const Duration lost_inside = std::min(earlier.lost_during, inside);
    (earlier.job.is_optional ? optional : mandatory) += inside - lost_inside;
    shares_.push_back({&earlier.job, place, inside - lost_inside});
    if (!earlier.job.is_optional) since = std::min(since, earlier.job.release);
    lost += lost_inside + std::clamp(earlier.job.start - since, Duration{}, earlier.lost_before);
  }

  if (lost >= tardiness) return {MissCause::host};
  if (optional >= tardiness) return {MissCause::optional, largest_share(shares_, true, by_model_)};
  if (work > job.deadline - job.release) return {MissCause::overrun};
  if (lost > std::max(optional, mandatory) && 2 * lost > tardiness) return {MissCause::host};
  if (optional > mandatory) return {MissCause::optional, largest_share(shares_, true, by_model_)};
  return {MissCause::behind, largest_share(shares_, false, by_model_)};
}

void Profiler::add_miss(const Record& record, ModelLog& model) {
  const JobRecord& job = record.job;
  const bool is_deep = remembered_ >= memory && job.release < recent(memory - 1).record.job.start &&
                       record.overrun == Duration{} && blame_.cause != MissCause::overrun;
  if (!is_deep || reuses_-- == 0) {
    blame_ = explain(record);
    reuses_ = is_deep ? misses_per_search - 1 : 0;
  }
  for (DeadlineProfile* const profile : {&profile_, &model.profile}) {
    ++profile->misses.at(static_cast<std::size_t>(blame_.cause));
    profile->cannot_fit += blame_.cannot_fit ? 1 : 0;
  }
  if (blame_.culprit != nullptr) ++model.culprits[blame_.culprit];
  if (!job.is_optional && misses_.size() < Report::max_misses)
    misses_.push_back({job, std::string{job.state}, blame_});
}

void Profiler::add(const Record& record, Place& place) {
  const JobRecord& job = record.job;
  if (place == no_place) {
    place = static_cast<Place>(by_model_.size());
    by_model_.emplace_back();
    log_of_.push_back(no_place);
  }
  // What is left of optional preemptible work at the end has the cores to itself, and does not
  // count.
  const bool is_background = job.is_optional && job.is_preemptible;
  if (!is_background && job.outcome != Outcome::discarded) last_end_ = std::max(last_end_, job.end);
  count(job.worker == worker_ ? profile_ : elsewhere_[job.worker], record);
  if (record.has_terms) {
    if (log_of_[place] == no_place) {
      log_of_[place] = static_cast<Place>(models_.size());
      models_.push_back({record.id, job.model, {}, {}});
    }
    ModelLog& model = models_[log_of_[place]];
    count(model.profile, record);
    if (job.outcome == Outcome::missed && !job.is_slice) add_miss(record, model);
  }
  if (!is_background && (!job.is_preemptible || job.is_slice)) remember(record, place);
}

void Profiler::report(std::vector<Profiler> profilers, Report& report) {
  std::vector<std::pair<ModelLog*, unsigned>> logs;
  std::vector<const KeptMiss*> misses;
  for (Profiler& each : profilers) report.workers[each.worker_].profile = std::move(each.profile_);
  for (Profiler& each : profilers) {
    for (const auto& [worker, slices] : each.elsewhere_)
      add_times(report.workers[worker].profile, slices);
    for (ModelLog& log : each.models_) logs.emplace_back(&log, each.worker_);
    for (const KeptMiss& miss : each.misses_) misses.push_back(&miss);
    report.elapsed = std::max(report.elapsed, each.last_end_);
  }

  std::ranges::sort(logs, {}, [](const auto& entry) { return entry.first->id; });
  report.models.reserve(logs.size());
  for (const auto& [log, worker] : logs) {
    report.models.push_back({log->model->path(), worker, std::move(log->profile), {}});
    for (const auto& [culprit, count] : log->culprits)
      report.models.back().culprits[culprit->path()] = count;
  }

  std::ranges::stable_sort(misses, {}, [](const KeptMiss* miss) { return miss->job.end; });
  misses.resize(std::min(misses.size(), Report::max_misses));
  for (const KeptMiss* miss : misses) {
    const auto& [job, state, blame] = *miss;
    report.misses.push_back(
        {job.model->path(), state, job.worker, job.release, job.end, job.deadline, blame.cause,
         blame.culprit != nullptr ? blame.culprit->path() : "", blame.cannot_fit});
  }
}

}  // namespace tactus::detail
