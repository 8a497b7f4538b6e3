// The feasibility graph has a node for each time at which work is released or due, and edges as
// long as the time between. Each job, in order of deadline, takes the earliest time that is left
// after its release. That is what preemptive EDF does, and so it fails only if every schedule
// would.
#include "analysis/demand.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <queue>

#include "load.hpp"

namespace tactus::machine {
namespace {

using Witness = Analysis::Witness;

class FeasibilityGraph {
 public:
  explicit FeasibilityGraph(std::span<const Job> jobs) {
    for (const Job& job : jobs) nodes_.insert(nodes_.end(), {job.release, job.deadline});
    std::ranges::sort(nodes_);
    nodes_.erase(std::ranges::unique(nodes_).begin(), nodes_.end());
    for (std::size_t edge = 0; edge + 1 < nodes_.size(); ++edge)
      weights_.push_back(nodes_[edge + 1] - nodes_[edge]);
    onward_.resize(nodes_.size());
    std::iota(onward_.begin(), onward_.end(), 0);
  }

  /// Returns whether there was time for all of it.
  bool take(const Job& job) {
    Duration left = job.cost;
    for (std::size_t edge = first_open(node_at(job.release));
         left > Duration{} && nodes_[edge] < job.deadline; edge = first_open(edge)) {
      const Duration taken = std::min(left, weights_[edge]);
      left -= taken;
      weights_[edge] -= taken;
      if (weights_[edge] == Duration{}) onward_[edge] = edge + 1;
    }
    return left == Duration{};
  }

  /// Since when there has been no time to spare. No work from before that has spilt past it.
  [[nodiscard]] Time full_since(Time time) const {
    std::size_t node = node_at(time);
    while (node > 0 && weights_[node - 1] == Duration{}) --node;
    return nodes_[node];
  }

 private:
  [[nodiscard]] std::size_t node_at(Time time) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(nodes_, time) - nodes_.begin());
  }
  std::size_t first_open(std::size_t edge) {
    while (onward_[edge] != edge) edge = onward_[edge] = onward_[onward_[edge]];
    return edge;
  }

  std::vector<Time> nodes_;
  std::vector<Duration> weights_;    // Of the edge from each node.
  std::vector<std::size_t> onward_;  // Past edges that are used up.
};

}  // namespace

Time Demand::latest_transient_deadline(const Trajectory& trajectory) {
  return trajectory.period == Duration{}
             ? infinity
             : trajectory.lead_in + trajectory.period * (2 + trajectory.spare_periods);
}

// Work repeats once the waits that began in the lead-in are over, a period later. If a period holds
// its work, any overloaded interval can be moved to start within the next, and be cut to end within
// a period of that or of the last deadline of what does not repeat.
Time Demand::horizon(const ModelIndex& models, const Walk& walk, const Trajectory& trajectory) {
  Time last_due = trajectory.lead_in + 2 * trajectory.period;
  for (const Stay& stay : walk.stays()) {
    const Design::State& state = models.state(stay.member, stay.state);
    if (stay.computes && stay.end <= trajectory.lead_in && !state.optional &&
        !state.deadline.is_infinite())
      last_due = std::max(last_due, stay.start + state.deadline);
  }
  return std::min(last_due, latest_transient_deadline(trajectory)) + trajectory.period;
}

Demand::Demand(const ModelIndex& models, const Walk& walk, const Trajectory& trajectory,
               Time horizon, bool sheds)
    : models_{&models},
      steady_from_{trajectory.lead_in + trajectory.period},
      period_{trajectory.period},
      horizon_{horizon},
      jobs_(models.size()) {
  const auto add = [this](const Job& job) {
    if (job.cost > Duration{}) jobs_[job.member].push_back(job);
  };
  for (const auto& [member, index, start, end, computes, port] : walk.stays()) {
    const Design::State& state = models.state(member, index);
    Time deadline = state.optional ? infinity : start + state.deadline;
    if (end <= trajectory.lead_in && !deadline.is_infinite())
      deadline = std::min(deadline, latest_transient_deadline(trajectory));
    if (computes && !(sheds && state.optional))
      add({end, deadline, cost_of(state), member, index, Job::Kind::computation});
    if (state.activity == Duration{}) continue;
    add({start, end, state.activity, member, index, Job::Kind::activity});
    add({start, infinity, models[member].model->input_wcet, member, index, Job::Kind::input});
  }
  for (const auto& [member, state, time] : walk.bags())
    add({time, infinity, models[member].model->input_wcet, member, state, Job::Kind::input});
}

std::vector<Job> Demand::gather(Members members, double load) const {
  std::vector<Job> jobs;
  for (const std::uint32_t member : members)
    jobs.insert(jobs.end(), jobs_[member].begin(), jobs_[member].end());
  for (Job& job : jobs) job.cost = scaled(job.cost, load);
  return jobs;
}

std::optional<Witness> Demand::test(Members members, double load) const {
  std::vector<Job> jobs = gather(members, load);
  std::vector<Job> of_period;
  std::ranges::copy_if(jobs, std::back_inserter(of_period),
                       [this](const Job& job) { return is_in_period(job); });

  std::erase_if(jobs, [this](const Job& job) { return job.deadline > horizon_; });
  std::ranges::sort(jobs, {}, [](const Job& job) {
    return std::tuple{job.deadline, job.release, job.member, job.kind};
  });
  FeasibilityGraph graph{jobs};
  for (const Job job : jobs) {
    if (graph.take(job)) continue;
    const Time from = graph.full_since(job.release);
    std::erase_if(jobs, [&](const Job& other) {
      return other.release < from || other.deadline > job.deadline;
    });
    Witness witness = witness_of(jobs, from, job.deadline);
    witness.kind =
        job.kind == Job::Kind::activity ? Witness::Kind::activity : Witness::Kind::computation;
    witness.place = models_->place(job.member, job.state);
    return witness;
  }

  Witness witness = witness_of(of_period, steady_from_, steady_from_ + period_);
  if (period_ == Duration{} || witness.short_by() <= Duration{}) return std::nullopt;
  witness.kind = Witness::Kind::period;
  witness.place = witness.shares.front().place;
  return witness;
}

Witness Demand::witness_of(std::span<const Job> jobs, Time from, Time to) const {
  Witness witness;
  witness.from = from;
  witness.to = to;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Duration> shares;
  for (const Job& job : jobs) {
    shares[{job.member, job.state}] += job.cost;
    witness.demand += job.cost;
  }
  for (const auto& [place, demand] : shares)
    witness.shares.push_back({models_->place(place.first, place.second), demand});
  std::ranges::sort(witness.shares, [](const auto& a, const auto& b) {
    return std::tie(b.demand, a.place) < std::tie(a.demand, b.place);
  });
  return witness;
}

bool Demand::seems_schedulable(Members members, double load) const {
  std::vector<Job> jobs = gather(members, load);
  std::erase_if(jobs, [](const Job& job) { return job.kind == Job::Kind::activity; });
  std::ranges::sort(jobs, {}, &Job::release);
  const auto runs_later = [](const Job& a, const Job& b) {
    return std::tie(a.kind, a.deadline, a.release, a.member) >
           std::tie(b.kind, b.deadline, b.release, b.member);
  };
  std::priority_queue<Job, std::vector<Job>, decltype(runs_later)> ready;
  Time now;
  for (auto next = jobs.begin(); next != jobs.end() || !ready.empty();) {
    if (ready.empty()) now = std::max(now, next->release);
    for (; next != jobs.end() && next->release <= now; ++next) ready.push(*next);
    Job job = ready.top();
    ready.pop();
    const bool gives_way = job.kind == Job::Kind::computation && next != jobs.end() &&
                           models_->state(job.member, job.state).preemptible;
    const Duration slice = gives_way ? std::min(job.cost, next->release - now) : job.cost;
    now += slice;
    job.cost -= slice;
    if (now > job.deadline) return false;
    if (job.cost > Duration{}) ready.push(job);
  }
  return true;
}

double Demand::utilization(std::uint32_t member) const {
  Duration work;
  for (const Job& job : jobs_[member]) work += is_in_period(job) ? job.cost : Duration{};
  return work.seconds() / period_.seconds();
}

}  // namespace tactus::machine
