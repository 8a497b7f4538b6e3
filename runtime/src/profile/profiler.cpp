// Unless it could never have fitted, a miss is put down to the first of these without which it
// would have been met: its own overrun, the host, optional work. Failing that, it is put down to
// whatever filled most of its wait.
#include "profile/profiler.hpp"

#include <algorithm>
#include <ranges>
#include <span>

namespace tactus::detail {
namespace {

/// How many of a worker's jobs a cause is looked for in.
constexpr std::size_t memory = 256;

/// Deep in a backlog, one search for a cause serves this many misses. Searching for each would take
/// the reader longer than the jobs took, and take a CPU from a worker that is already behind.
constexpr int misses_per_search = 32;

/// The model whose optional, or mandatory, jobs filled most of a wait.
const Component* largest_share(std::span<const Profiler::Share> shares, bool optional,
                               std::vector<Duration>& by_rank) {
  Duration most;
  const Component* largest = nullptr;
  for (const auto& [record, time] : shares) {
    if (record->job.is_optional != optional) continue;
    if (record->rank >= by_rank.size()) by_rank.resize(record->rank + 1);
    by_rank[record->rank] += time;
    if (by_rank[record->rank] <= most) continue;
    most = by_rank[record->rank];
    largest = record->job.model;
  }
  for (const auto& [record, time] : shares) {
    if (record->job.is_optional == optional) by_rank[record->rank] = {};
  }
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

}  // namespace

Profiler::Blame Profiler::explain(const Record& missed, const std::deque<Record>& recent) {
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
  for (const Record& earlier : std::views::reverse(recent)) {
    if (earlier.job.end <= since) break;
    if (earlier.job.is_slice && earlier.rank == missed.rank) continue;
    const Duration inside = earlier.job.end - std::max(earlier.job.start, since);
    const Duration lost_inside = std::min(earlier.lost_during, inside);
    (earlier.job.is_optional ? optional : mandatory) += inside - lost_inside;
    shares_.push_back({&earlier, inside - lost_inside});
    if (!earlier.job.is_optional) since = std::min(since, earlier.job.release);
    lost += lost_inside + std::clamp(earlier.job.start - since, Duration{}, earlier.lost_before);
  }

  if (lost >= tardiness) return {MissCause::host};
  if (optional >= tardiness) return {MissCause::optional, largest_share(shares_, true, by_rank_)};
  if (work > job.deadline - job.release) return {MissCause::overrun};
  if (lost > std::max(optional, mandatory) && 2 * lost > tardiness) return {MissCause::host};
  if (optional > mandatory) return {MissCause::optional, largest_share(shares_, true, by_rank_)};
  return {MissCause::behind, largest_share(shares_, false, by_rank_)};
}

void Profiler::add_miss(const Record& record, WorkerLog& worker, ModelLog& model) {
  const JobRecord& job = record.job;
  const bool is_deep = worker.recent.size() == memory &&
                       job.release < worker.recent.front().job.start &&
                       record.overrun == Duration{} && worker.blame.cause != MissCause::overrun;
  if (!is_deep || worker.reuses-- == 0) {
    worker.blame = explain(record, worker.recent);
    worker.reuses = is_deep ? misses_per_search - 1 : 0;
  }
  const Blame& miss = worker.blame;
  ++worker.profile.misses.at(static_cast<std::size_t>(miss.cause));
  ++model.profile.misses.at(static_cast<std::size_t>(miss.cause));
  if (miss.cannot_fit) {
    ++worker.profile.cannot_fit;
    ++model.profile.cannot_fit;
  }
  if (miss.culprit != nullptr) ++model.culprits[miss.culprit];
  if (job.is_optional || misses_.size() >= Report::max_misses) return;
  misses_.push_back({job.model->path(), std::string{job.state}, job.worker, job.release, job.end,
                     job.deadline, miss.cause, miss.culprit != nullptr ? miss.culprit->path() : "",
                     miss.cannot_fit});
}

Profiler::ModelLog& Profiler::log_of(std::uint32_t rank) {
  if (rank >= log_of_.size()) log_of_.resize(rank + 1);
  if (log_of_[rank] == 0) {
    models_.emplace_back();
    log_of_[rank] = static_cast<std::uint32_t>(models_.size());
  }
  return models_[log_of_[rank] - 1];
}

void Profiler::add(const Record& record) {
  WorkerLog& worker = workers_[record.job.worker];
  // What is left of optional preemptible work at the end has the cores to itself, and does not
  // count.
  const bool is_background = record.job.is_optional && record.job.is_preemptible;
  if (!is_background && record.job.outcome != Outcome::discarded)
    last_end_ = std::max(last_end_, record.job.end);
  count(worker.profile, record);
  if (record.has_terms) {
    ModelLog& model = log_of(record.rank);
    model.model = record.job.model;
    if (!record.job.is_slice) model.worker = record.job.worker;
    count(model.profile, record);
    if (record.job.outcome == Outcome::missed && !record.job.is_slice)
      add_miss(record, worker, model);
  }
  if (is_background || (record.job.is_preemptible && !record.job.is_slice)) return;
  if (worker.recent.size() == memory) worker.recent.pop_front();
  // Slices come when their computation has ended.
  const auto end_of = [](const Record& each) { return each.job.end; };
  worker.recent.insert(record.job.is_slice
                           ? std::ranges::upper_bound(worker.recent, record.job.end, {}, end_of)
                           : worker.recent.end(),
                       record);
}

void Profiler::add_to(Report& report) const {
  for (std::size_t worker = 0; worker < workers_.size(); ++worker) {
    report.workers[worker].profile = workers_[worker].profile;
  }
  report.models.reserve(models_.size());
  for (const std::uint32_t place : log_of_) {
    if (place == 0) continue;
    const ModelLog& log = models_[place - 1];
    report.models.push_back({log.model->path(), log.worker, log.profile, {}});
    for (const auto& [culprit, misses] : log.culprits)
      report.models.back().culprits[culprit->path()] = misses;
  }
  report.misses = misses_;
  report.elapsed = std::max(report.elapsed, last_end_);
}

}  // namespace tactus::detail
