// Their equations 3 and 5 to 7. The set K is what has been released on a worker and has not
// started.
#include "analysis/response_tests.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "load.hpp"

namespace tactus::machine {
namespace {

constexpr std::size_t iterations_listed = 8;

/// R starts at the cost, and goes on as cost + ceil(R / period) * ahead until that is R again.
std::vector<Duration> iterate_response(Duration cost, Duration ahead, Duration period) {
  std::vector<Duration> response{cost};
  if (cost == Duration{} || ahead == Duration{}) return response;
  if (period <= ahead) return {cost, infinity};
  const auto ceiling = [](Duration a, Duration b) { return ((a - Duration::from_ns(1)) / b) + 1; };
  const Duration result = cost + ahead * ceiling(cost, period - ahead);
  while (response.back() < result && response.size() < iterations_listed)
    response.push_back(cost + ahead * ceiling(response.back(), period));
  response.push_back(result);
  return response;
}

}  // namespace

std::vector<Analysis::ResponseTest> response_tests(const ModelIndex& models,
                                                   const JobList& schedule, double load) {
  using ReadyJob = JobList::Job;
  std::vector<Analysis::ResponseTest> tests;
  std::set<std::pair<Time, unsigned>> tested;
  for (const ReadyJob& chosen : schedule.jobs) {
    const Time now = chosen.record.start;
    const unsigned worker = chosen.record.worker;
    if (chosen.record.is_input || !tested.emplace(now, worker).second) continue;
    std::vector<const ReadyJob*> ready;
    std::set<std::uint32_t> members;
    Duration period;
    for (const ReadyJob& job : schedule.jobs) {
      const JobRecord& it = job.record;
      if (it.is_input || it.worker != worker || it.release > now || it.start < now ||
          !members.insert(job.member).second)
        continue;
      ready.push_back(&job);
      if (!it.deadline.is_infinite()) period = std::max(period, it.deadline - now);
    }
    std::ranges::stable_sort(ready, {}, [](const ReadyJob* job) {
      return std::tuple{job->record.is_optional, job->record.deadline, job->record.release};
    });

    Duration ahead;
    for (const ReadyJob* job : ready) {
      if (tests.size() == Analysis::max_listed) return tests;
      const Design::State& state = models.state(job->member, job->state);
      const Duration cost = scaled(cost_of(state), load);
      tests.push_back(
          {now,
           worker,
           models.place(job->member, job->state),
           state.optional,
           state.after + (now - job->record.release),
           state.deadline,
           iterate_response(cost, ahead, state.deadline.is_infinite() ? infinity : period),
           {}});
      if (job->record.start == now) tests.back().fate = {job->record.end, job->record.outcome};
      ahead += cost;
    }
  }
  return tests;
}

}  // namespace tactus::machine
