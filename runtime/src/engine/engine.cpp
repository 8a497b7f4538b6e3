// Between runs every message lies in an agenda and no thread is left, so all is read without locks.
#include "engine/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tactus/error.hpp>
#include <tuple>

#include "engine/logical_worker.hpp"
#include "engine/realtime_worker.hpp"
#include "engine/simulated_cores.hpp"

namespace tactus::detail {
namespace {

/// Lets the threads get from the starting signal to their clocks before anything is due.
constexpr Duration head_start = std::chrono::microseconds{500};

std::vector<std::vector<Atomic*>> models_by_worker(const Plan& plan, Observers& observers) {
  std::vector<std::vector<Atomic*>> models(plan.crews.size());
  for (std::size_t leaf = 0; leaf < plan.seats.size(); ++leaf) {
    models[plan.seats[leaf].worker].push_back(plan.hierarchy.leaves[leaf].model);
  }
  models.back().push_back(&observers);
  return models;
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

Engine::Engine(const Plan& plan, Observers& observers, std::span<const ScriptedInput> script,
               const Options& options, const Topology& topology, Control& control)
    : options_{&options},
      control_{&control},
      wiring_{plan, observers},
      fabric_{plan},
      profiler_{plan.workers},
      journal_{fabric_.parties(), control,
               [this, &observers](const Record& record) {
                 if (options_->mode != Mode::logical) profiler_.add(record);
                 if (observers.on_job) observers.on_job(record.job);
               }},
      influence_{options.mode == Mode::logical ? nullptr : std::make_unique<Influence>(plan)},
      boards_(plan.workers) {
  const auto models = models_by_worker(plan, observers);
  const Context context{&options,         &plan,     &fabric_,
                        &control,         &pace_,    wiring_.inputs(),
                        models,           &journal_, observers.on_job != nullptr,
                        influence_.get(), boards_};
  for (std::uint32_t index = 0; index < fabric_.parties(); ++index) {
    if (options.mode == Mode::logical) {
      workers_.push_back(std::make_unique<LogicalWorker>(index, context));
    } else {
      workers_.push_back(std::make_unique<RealtimeWorker>(index, context));
    }
  }
  wiring_.lay_routes(plan, workers_, script);
  if (options.mode != Mode::predict)
    threads_.emplace(plan.workers, options, topology, control, journal_);
}

void Engine::start() {
  for (const auto& worker : workers_) worker->start();
  throw_first_fault();
}

Report Engine::run_until(Time end) {
  control_->set_end(end);
  for (const auto& worker : workers_) worker->begin_run();
  drive();
  for (const auto& worker : workers_) worker->publish();
  for (const auto& worker : workers_) worker->receive();
  journal_.finish();
  throw_first_fault();

  const StopReason reason = settle(end);
  if (reason == StopReason::stopped) control_->forget_stop();
  workers_.back()->catch_up(now_);
  throw_first_fault();
  return report(reason);
}

void Engine::drive() {
  if (threads_) {
    threads_->run(workers_,
                  [this] { pace_ = {monotonic_now() + head_start, now_, options_->speed}; });
  } else {
    // Simulated time does not pass between runs, so they all have one epoch.
    pace_.speed = options_->speed;
    run_on_simulated_cores(workers_, *control_, journal_, options_->core_latency);
  }
}

/// Finds how far the run came, and why it came no further.
StopReason Engine::settle(Time end) {
  Time next = infinity;
  Time last = now_;
  for (const auto& worker : model_workers()) {
    next = std::min(next, worker->floor().time);
    last = std::max(last, worker->present());
  }
  const Time next_observed = workers_.back()->floor().time;

  if (next < end || next_observed < end || (!next.is_infinite() && !sit_out(end))) {
    Time reached = std::min(next, last + Duration::from_ns(1));
    if (options_->mode == Mode::realtime) reached = std::min(next, pace_.model(monotonic_now()));
    now_ = std::clamp(reached, now_, end);
    return StopReason::stopped;
  }
  now_ = end.is_infinite() ? std::max(last, workers_.back()->present()) : end;
  return next.is_infinite() && next_observed.is_infinite() ? StopReason::quiescent
                                                           : StopReason::until;
}

/// A real-time run lasts to its end even if its last event was earlier. False if it was stopped.
bool Engine::sit_out(Time end) {
  if (options_->mode != Mode::realtime) return true;
  const std::uint32_t caller = fabric_.observers();
  while (monotonic_now() < pace_.wall(end)) {
    if (control_->stopping()) return false;
    control_->listen(caller, {});
    if (!control_->stopping()) control_->station(caller).bell.sleep_until(pace_.wall(end));
    control_->stop_listening(caller);
  }
  return true;
}

/// The one that a single worker would have met first.
void Engine::throw_first_fault() const {
  const auto order = [](const auto& worker) {
    const Fault fault = worker->fault().value_or(Fault{never, true, none, nullptr, nullptr});
    return std::tuple{fault.tag, fault.in_transition, fault.rank};
  };
  const Worker& first = **std::ranges::min_element(workers_, {}, order);
  const std::optional<Fault>& fault = first.fault();
  if (!fault) return;
  if (fault->model == nullptr) throw_nested(fmt::format("worker {}", first.index()), *fault);
  if (first.index() == fabric_.observers()) std::rethrow_exception(fault->cause);
  throw_nested(fault->model->path(), *fault);
}

Report Engine::report(StopReason reason) const {
  Report report;
  report.mode = options_->mode;
  report.anchor = options_->anchor;
  report.stop_reason = reason;
  report.now = now_;
  report.workers.resize(model_workers().size());
  for (const auto& worker : model_workers()) worker->add_to(report);
  if (options_->mode != Mode::logical) {
    report.elapsed = pace_.wall(now_) - pace_.wall({});
    profiler_.add_to(report);
  }
  if (threads_) threads_->add_to(report);
  return report;
}

}  // namespace tactus::detail
