// Of a long queue it looks at the front, at those that have started, and as far as the first that
// is sure.
#include "preemption/job_choice.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

constexpr std::size_t front_of_queue = 32;

}  // namespace

void JobChoice::add(PreemptibleJob& job, WallTime now, bool is_current) {
  const Duration time_left = pace_->wall(job.order().stop_at) - now;
  const double work_left =
      SpareTime::nanoseconds(std::max(job.order().expected_cost - job.given(), Duration{}));
  const double hope = job.has_started() ? spare_->most(time_left) : spare_->mean(time_left);
  const std::uint32_t home = job.home().worker;
  const Duration hand_back =
      home == worker_ ? Duration{} : std::min(queue_->longest_job(home), time_left);
  candidates_.push_back({&job, job.has_started(), is_current, time_left, work_left,
                         spare_->least(time_left - hand_back), work_left <= hope});
}

void JobChoice::add(const JobQueue& queue, WallTime now) {
  std::size_t seen = 0;
  std::size_t started = 0;
  bool has_sure = false;
  for (PreemptibleJob* job : queue.jobs()) {
    const bool is_at_front = seen++ < front_of_queue;
    if (!is_at_front && has_sure && started == queue.started()) return;
    add(*job, now, false);
    const bool is_first_sure = !has_sure && candidates_.back().is_sure_after(0);
    has_sure |= is_first_sure;
    if (job->has_started()) {
      ++started;
    } else if (!is_at_front && !is_first_sure) {
      candidates_.pop_back();
    }
  }
}

PreemptibleJob* JobChoice::choose(WallTime now, PreemptibleJob* current, const JobQueue& own,
                                  const JobQueue* global, bool may_start) {
  candidates_.clear();
  if (current != nullptr) add(*current, now, true);
  add(own, now);
  if (global != nullptr) add(*global, now);
  if (!may_start)
    std::erase_if(candidates_,
                  [](const Candidate& each) { return !each.has_started && !each.is_current; });
  if (candidates_.empty()) return nullptr;
  std::ranges::sort(candidates_, {},
                    [](const Candidate& candidate) { return candidate.job->priority(); });
  for (std::size_t index = 0; index < candidates_.size(); ++index) {
    if (can_go_first(index)) return candidates_[index].job;
  }
  // The core would be idle otherwise, and work can take less than its WCET.
  const auto odds_against = [](const Candidate& candidate) {
    return std::pair{
        !candidate.is_current,
        candidate.work_left / std::max(1.0, SpareTime::nanoseconds(candidate.time_left))};
  };
  return std::ranges::min(candidates_, {}, odds_against).job;
}

bool JobChoice::can_go_first(std::size_t index) const {
  const Candidate& first = candidates_[index];
  if (!first.is_likely_to_end) return false;
  double started_ahead = first.work_left;
  double all_ahead = first.work_left;
  bool all_fit = true;
  for (const Candidate& later : std::span{candidates_}.subspan(index + 1)) {
    if (!later.is_likely_to_end) continue;
    if (later.has_started && (!first.has_started || later.is_current)) {
      if (!later.is_sure_after(started_ahead)) return false;
      started_ahead += later.work_left;
    }
    all_fit =
        all_fit && later.is_sure_after(later.job->order().can_migrate
                                           ? all_ahead / static_cast<double>(queue_->workers())
                                           : all_ahead);
    all_ahead += later.work_left;
  }
  return first.has_started || first.is_sure_after(0) || all_fit;
}

}  // namespace tactus::detail
