// A schedule is followed until the core could be idle. From there on it is the one that it would
// have been anyway.
#include "admission/busy_period.hpp"

#include <algorithm>
#include <numeric>

namespace tactus::detail {
namespace {

/// Bounds the time of one decision.
constexpr std::size_t max_states = 512;

std::uint64_t bit_of(std::uint32_t job) { return std::uint64_t{1} << job; }

}  // namespace

bool BusyPeriod::is_safe(WallTime earliest, WallTime latest, WallTime end, Duration margin) {
  // Then the order does not matter.
  if (std::ranges::all_of(jobs_, [&](const Job& job) { return end + margin <= job.deadline; }))
    return true;
  if (jobs_.size() > max_jobs) return false;

  by_priority_.resize(jobs_.size());
  std::iota(by_priority_.begin(), by_priority_.end(), 0);
  std::ranges::sort(by_priority_, {}, [this](std::uint32_t job) { return jobs_[job].priority(); });
  states_.assign(1, {0, earliest, latest});
  for (std::size_t followed = 0; !states_.empty(); merge()) {
    followed += states_.size();
    next_.clear();
    if (followed > max_states ||
        !std::ranges::all_of(states_, [&](const State& state) { return expand(state, margin); }))
      return false;
  }
  return true;
}

bool BusyPeriod::expand(const State& state, Duration margin) {
  const auto is_left = [&](std::uint32_t job) { return (state.done & bit_of(job)) == 0; };
  const auto can_go = [&](std::uint32_t job) {
    return is_left(job) && (jobs_[job].after == no_job || !is_left(jobs_[job].after));
  };
  WallTime last_start = state.latest;
  if (std::ranges::any_of(
          by_priority_, [&](std::uint32_t job) { return jobs_[job].is_induced && is_left(job); })) {
    WallTime next_release = infinity;
    for (const std::uint32_t job : by_priority_) {
      if (can_go(job) && (jobs_[job].is_certain || jobs_[job].is_induced))
        next_release = std::min(next_release, jobs_[job].release);
    }
    last_start = std::max(last_start, next_release);
  }

  // From then on, a more urgent job is sure to be ready.
  WallTime outranked = infinity;
  for (const std::uint32_t number : by_priority_) {
    if (!can_go(number)) continue;
    const Job& job = jobs_[number];
    const WallTime first = std::max(state.earliest, job.release);
    const WallTime last =
        job.is_certain ? std::min(last_start, outranked - Duration::from_ns(1)) : last_start;
    if (job.is_certain) outranked = std::min(outranked, job.release);
    if (first > last) continue;
    if (last + job.most_cost + margin > job.deadline) return false;
    next_.push_back({state.done | bit_of(number), first + job.least_cost, last + job.most_cost});
  }
  return true;
}

/// States with the same jobs done become one, if their intervals touch.
void BusyPeriod::merge() {
  std::ranges::sort(next_, {},
                    [](const State& state) { return std::pair{state.done, state.earliest}; });
  states_.clear();
  for (const State& state : next_) {
    if (!states_.empty() && states_.back().done == state.done &&
        state.earliest <= states_.back().latest + Duration::from_ns(1)) {
      states_.back().latest = std::max(states_.back().latest, state.latest);
    } else {
      states_.push_back(state);
    }
  }
}

}  // namespace tactus::detail
