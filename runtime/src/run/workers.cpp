// The kind of worker and of observers is chosen here, once.
#include "run/workers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <tactus/error.hpp>

#include "logical/lockstep_worker.hpp"
#include "observers/logical_observers.hpp"
#include "observers/replayed_observers.hpp"
#include "observers/timed_observers.hpp"
#include "realtime/realtime_worker.hpp"
#include "replay/replay_worker.hpp"

namespace tactus::detail {
namespace {

std::vector<std::vector<Atomic*>> models_by_worker(const Plan& plan) {
  std::vector<std::vector<Atomic*>> models(plan.workers);
  for (std::size_t worker = 0; worker < models.size(); ++worker)
    models[worker].reserve(plan.leaves_on[worker].size());
  for (std::size_t leaf = 0; leaf < plan.locations.size(); ++leaf) {
    if (plan.numbering.is_here(plan.locations[leaf].worker))
      models[plan.locations[leaf].worker].push_back(plan.hierarchy.leaves[leaf].model);
  }
  return models;
}

std::vector<InputTerms> input_terms_of(const Plan& plan, const FirstStates& known) {
  std::vector<InputTerms> terms;
  terms.reserve(plan.hierarchy.leaves.size());
  for (const Hierarchy::Leaf& leaf : plan.hierarchy.leaves) {
    const auto first = known.find(leaf.model);
    terms.push_back(first != known.end() ? first->second.input_terms
                                         : Access::input_terms(*leaf.model));
  }
  return terms;
}

[[noreturn]] void throw_nested(const std::string& culprit, const Fault& fault) {
  try {
    std::rethrow_exception(fault.cause);
  } catch (const std::exception& cause) {
    std::throw_with_nested(RunError{culprit, fault.tag.time, cause.what()});
  } catch (...) {
    std::throw_with_nested(RunError{culprit, fault.tag.time, "it threw something unknown"});
  }
}

}  // namespace

Workers::Workers(const Plan& plan, const Attachments& attachments, const Options& options,
                 Control& control, const Pace& pace)
    : options_{&options},
      attachments_{&attachments},
      pace_{&pace},
      lockstep_{options.mode == Mode::logical && options.cluster == nullptr && suits_lockstep(plan)
                    ? std::make_unique<Lockstep>(plan)
                    : nullptr},
      link_graph_{plan, lockstep_ != nullptr},
      boards_(options.cluster != nullptr ? plan.numbering.parties() : plan.workers),
      preemption_{plan.workers, control, pace} {
  if (options.mode == Mode::logical) return;
  influence_ = std::make_unique<Influence>(plan, input_terms_of(plan, attachments.first_states),
                                           options.mode == Mode::predict);
  ids_on_ = plan.leaves_on;
}

void Workers::make(Context context, const Topology& topology, const std::vector<unsigned>& cpus,
                   const RecordedRun& blank_recording) {
  const Plan& plan = *context.plan;
  const RecordedRun* const recorded = attachments_->recorded.get();
  if (const std::size_t count = plan.hierarchy.activities.size(); count > 0 && recorded == nullptr)
    pool_.emplace(topology, cpus, options_->activity_threads, count,
                  options_->mode == Mode::realtime);
  if (!cpus.empty()) node_memory_ = NodeMemory{topology.nodes_of(cpus)};
  const auto models = models_by_worker(plan);
  node_memory_.move_models(models);
  context.models = models;
  context.link_graph = &link_graph_;
  context.pool = activity_pool();
  context.influence = influence_.get();
  context.boards = boards_;

  for (std::uint32_t index = 0; index < plan.workers; ++index) {
    const NodePreference on_its_node = node_memory_.prefer_node_of(index);
    if (recorded != nullptr) {
      workers_.push_back(std::make_unique<ReplayWorker>(context, *recorded));
    } else if (lockstep_) {
      workers_.push_back(std::make_unique<LockstepWorker>(index, context, *lockstep_));
    } else if (options_->mode == Mode::logical) {
      workers_.push_back(std::make_unique<LogicalWorker>(index, context));
    } else {
      workers_.push_back(std::make_unique<RealtimeWorker>(index, context, preemption_));
    }
    parties_.push_back(workers_.back().get());
  }
  const ObserverList& list = attachments_->observers;
  if (recorded != nullptr) {
    observers_ = std::make_unique<ReplayedObservers>(
        context, list, *recorded, recorded->observed == blank_recording.observed);
  } else if (options_->mode == Mode::logical) {
    observers_ = std::make_unique<LogicalObservers>(context, list);
  } else {
    observers_ = std::make_unique<TimedObservers>(context, list);
  }
  parties_.push_back(observers_.get());
}

void Workers::start() {
  const std::optional<Snapshot>& resumed = attachments_->resumed;
  for (Party* party : parties_) {
    if (!resumed) break;
    party->clock().skip_to(pace_->wall(resumed->now));
    if (party != observers_.get() && party->index() < resumed->cores.size())
      party->clock().skip_to(resumed->cores[party->index()].clock);
  }
  for (const auto& worker : workers_) {
    const NodePreference on_its_node = node_memory_.prefer_node_of(worker->index());
    worker->start();
  }
  const auto has_failed = [](const Party* party) { return party->fault().has_value(); };
  if (std::ranges::any_of(parties_, has_failed) || !need_outlooks()) return;
  outlooks_.emplace(*influence_, static_cast<unsigned>(workers_.size()));
  for (const auto& worker : workers_) worker->share_outlooks(ids_on_, *outlooks_);
}

/// Whether mandatory work crosses workers in a way that they can follow, and something depends on
/// when.
bool Workers::need_outlooks() const {
  if (const auto& resumed = attachments_->resumed; resumed && !resumed->worker_of.empty())
    return std::ranges::any_of(resumed->cores, &CoreState::shares_outlooks);
  if (!influence_ || workers_.size() == 1 || options_->cluster != nullptr ||
      options_->predicted_ranks > 1 || options_->admission != Admission::guarded)
    return false;
  if (!influence_->has_deadlines() && !influence_->has_optional_work()) return false;
  for (ModelId id; id < influence_->size(); ++id) {
    if (influence_->is_protected(id) && UpstreamSearch::can_serve(id, *influence_)) return true;
  }
  return false;
}

void Workers::begin_run(Time from, bool can_preempt) {
  preemption_.is_available = can_preempt;
  preemption_.queue.begin_run();
  for (Party* party : parties_) party->begin_run(from);
}

void Workers::end_run(Ranks& ranks) {
  for (Party* party : parties_) party->end_run();
  preemption_.threads.end_run();
  // A party that has finished acknowledges all that can still be sent to it. Its next news takes
  // that back, and so must wait for the other ranks to finish.
  ranks.meet();
  for (Party* party : parties_) party->publish();
  ranks.meet();
  for (Party* party : parties_) party->receive_rest();
}

Time Workers::next_event() const {
  Time next = infinity;
  for (const Party* party : parties_) next = std::min(next, party->floor().time);
  return next;
}

Time Workers::unreached() const {
  Time time;
  for (const Party* party : parties_) time = std::max(time, party->unreached());
  return time;
}

RestingState Workers::resting_state() const {
  RestingState resting{
      .last = {}, .next_of_all = next_event(), .last_of_all = observers_->present()};
  for (const auto& worker : workers_) {
    resting.next = std::min(resting.next, worker->floor().time);
    resting.last = std::max(resting.last, worker->present());
    resting.is_beyond_time |=
        worker->floor() == never &&
        (worker->has_events_beyond_time() ||
         (worker->activities() != nullptr && worker->activities()->are_pending()));
  }
  return resting;
}

bool Workers::have_running_activities() const {
  return std::ranges::any_of(workers_, [](const auto& worker) {
    return worker->activities() != nullptr && worker->activities()->are_running();
  });
}

void Workers::throw_first_fault(Ranks& ranks) const {
  const Party* first = nullptr;
  const Fault* earliest = nullptr;
  for (const Party* party : parties_) {
    const std::optional<Fault>& fault = party->fault();
    if (!fault || (earliest != nullptr && earliest->order() <= fault->order())) continue;
    first = party;
    earliest = &*fault;
  }
  if (earliest == nullptr) {
    ranks.agree_on_fault(nullptr, nullptr);
    return;
  }
  try {
    throw_fault(*first, *earliest);
  } catch (const std::exception& error) {
    ranks.agree_on_fault(earliest, &error);
    throw;
  }
}

void Workers::throw_fault(const Party& party, const Fault& fault) const {
  if (fault.is_an_observers) std::rethrow_exception(fault.cause);
  if (fault.model != nullptr) throw_nested(fault.model->path(), fault);
  const WorkerNumbering& numbering = link_graph_.numbering();
  throw_nested(fmt::format("worker {}", (numbering.rank * numbering.workers) + party.index()),
               fault);
}

void Workers::add_to(Report& report) const {
  report.workers.resize(workers_.size());
  for (const auto& worker : workers_) worker->add_to(report);
  preemption_.threads.add_to(report);
  if (const unsigned ranks = options_->predicted_ranks; ranks > 1) {
    report.ranks.assign(ranks, {{}, {}, 2 * options_->rank_latency});
    report.ranks.front() = {};
    for (unsigned worker = 0; worker < options_->workers; ++worker)
      report.workers[worker].rank = worker / (options_->workers / ranks);
  }
}

void Workers::add_profiles(Report& report) const {
  std::vector<Profiler> profiles;
  for (const auto& worker : workers_) worker->add_profile(profiles);
  Profiler::report(std::move(profiles), report);
}

}  // namespace tactus::detail
