// For each number of workers: the placement that a run would choose, an even one, and then a
// search.
#include "analysis/sizing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "analysis/predicted_schedule.hpp"
#include "load.hpp"

namespace tactus::machine {
namespace {

/// In jobs: for the search among one number of workers, and for all the searches of one answer.
constexpr std::size_t max_packing_effort = 1'000'000;
constexpr std::size_t max_effort = 8'000'000;
/// What a test costs before its first job.
constexpr std::size_t least_effort = 50;
/// Loads are found to a thousandth.
constexpr double load_grain = 1000;

std::vector<std::vector<std::uint32_t>> groups_of(const Placement& placement) {
  std::vector<std::vector<std::uint32_t>> groups(placement.workers);
  for (std::uint32_t member = 0; member < placement.worker_of.size(); ++member)
    groups[placement.worker_of[member]].push_back(member);
  return groups;
}

double round_down(double load) { return std::floor((load * load_grain) + 1e-6) / load_grain; }

}  // namespace

std::optional<Analysis::Witness> find_witness(const Demand& demand, const Placement& placement,
                                              double load) {
  std::optional<Analysis::Witness> earliest;
  const auto groups = groups_of(placement);
  for (unsigned worker = 0; worker < groups.size(); ++worker) {
    auto witness = demand.test(groups[worker], load);
    if (!witness || (earliest && earliest->to <= witness->to)) continue;
    witness->worker = worker;
    earliest = std::move(witness);
  }
  return earliest;
}

bool Sizing::passes_prediction(const Placement& placement, double load) {
  const PredictedSchedule schedule =
      predict_schedule(*models_, trajectory_, {load, question_->options, placement});
  effort_ += schedule.effort + (least_effort * models_->size());
  return schedule.has_passed();
}

bool Sizing::fits(const Placement& placement) {
  for (std::uint32_t member = 0; member < models_->size(); ++member)
    effort_ += demand_->jobs_of(member);
  return !find_witness(*demand_, placement, question_->load) &&
         passes_prediction(placement, question_->load);
}

bool Sizing::can_share_a_core(const Group& group) {
  effort_ += least_effort;
  for (const std::uint32_t member : group) effort_ += demand_->jobs_of(member);
  return demand_->seems_schedulable(group, question_->load) &&
         !demand_->test(group, question_->load);
}

std::optional<Placement> Sizing::fewest_workers(const std::optional<Placement>& known) {
  std::vector<std::pair<double, std::uint32_t>> loads;
  double total = 0;
  for (std::uint32_t member = 0; member < models_->size(); ++member) {
    if (demand_->test({&member, 1}, question_->load)) return std::nullopt;
    total += demand_->utilization(member) * question_->load;
    loads.emplace_back(-demand_->utilization(member), member);
  }
  std::ranges::sort(loads);
  Group order;
  for (const auto& [load, member] : loads) order.push_back(member);

  effort_ = 0;
  const unsigned most = known ? known->workers - 1 : std::min(models_->size(), max_workers);
  for (auto workers = static_cast<unsigned>(std::max(1.0, std::ceil(total - 1e-6)));
       workers <= most;) {
    for (const Placement& placement :
         {usual_placement(models_->design(), question_->load, workers), spread(workers, order)}) {
      if (fits(placement)) return placement;
      if (workers == 1) break;
    }
    if (auto packed = workers > 1 && effort_ < max_effort ? pack(workers, order) : std::nullopt)
      return packed;
    workers = effort_ < max_effort || workers == most ? workers + 1 : std::min(2 * workers, most);
  }
  return known;
}

/// Each member in turn goes to the worker with the least load, or the fewest members.
Placement Sizing::spread(unsigned workers, const Group& order) const {
  Placement placement{workers, std::vector<unsigned>(order.size())};
  std::vector<std::pair<double, std::size_t>> loads(workers);
  for (const std::uint32_t member : order) {
    const auto least = std::ranges::min_element(loads);
    *least = {least->first + demand_->utilization(member), least->second + 1};
    placement.worker_of[member] = static_cast<unsigned>(least - loads.begin());
  }
  return placement;
}

/// First fit, which goes back on its choices until it has tried them all or spent its effort.
std::optional<Placement> Sizing::pack(unsigned workers, const Group& order) {
  Placement placement{workers, std::vector<unsigned>(order.size())};
  std::vector<Group> groups(workers);
  std::size_t placed = 0;
  unsigned worker = 0;
  for (const std::size_t limit = effort_ + max_packing_effort; effort_ < limit;) {
    if (placed == order.size() && fits(placement)) return placement;
    // One empty worker is as good as another.
    if (placed == order.size() || worker == workers || (worker > 0 && groups[worker - 1].empty())) {
      if (placed == 0) break;
      worker = placement.worker_of[order[--placed]];
      groups[worker++].pop_back();
      continue;
    }
    groups[worker].push_back(order[placed]);
    if (can_share_a_core(groups[worker])) {
      placement.worker_of[order[placed++]] = std::exchange(worker, 0);
    } else {
      groups[worker++].pop_back();
    }
  }
  return std::nullopt;
}

/// Each witness gives the load that would just fill its interval, so a few lead to the tightest.
double Sizing::highest_feasible_load(const Placement& placement) const {
  double load = max_load;
  for (const Group& group : groups_of(placement)) {
    const double used = std::transform_reduce(
        group.begin(), group.end(), 0.0, std::plus{},
        [this](std::uint32_t member) { return demand_->utilization(member); });
    if (used > 0) load = std::min(load, round_down(1 / used));
  }
  while (const auto witness = load > 0 ? find_witness(*demand_, placement, load) : std::nullopt)
    load = round_down(
        std::min(load * (witness->to - witness->from).seconds() / witness->demand.seconds(),
                 load - (1 / load_grain)));
  return load;
}

double Sizing::highest_load(const Placement& placement, bool fits_as_it_is) {
  effort_ = 0;
  double high = highest_feasible_load(placement);
  // A load that fits is of no comfort if the lower one that was asked about does not.
  if (!fits_as_it_is) high = std::min(high, question_->load);
  if (passes_prediction(placement, high))
    return high < max_load ? std::max(high, fits_as_it_is ? question_->load : 0)
                           : std::numeric_limits<double>::infinity();
  double low = fits_as_it_is ? question_->load : 0;
  for (double middle = round_down((low + high) / 2); middle > low && effort_ < max_effort;
       middle = round_down((low + high) / 2))
    (passes_prediction(placement, middle) ? low : high) = middle;
  return low;
}

}  // namespace tactus::machine
