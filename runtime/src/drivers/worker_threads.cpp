// The threads live for one run, so that the library leaves none behind and a model can be read
// between runs without a lock.
#include "drivers/worker_threads.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <thread>

#include "host/background.hpp"
#include "host/privileges.hpp"
#include "host/thread_sanitizer.hpp"

namespace tactus::detail {
namespace {

WaitStrategy::Style style_for(const Options& options, bool shares_cpu) {
  const Wait wait = options.mode == Mode::logical ? Wait::hybrid : options.wait;
  if (wait == Wait::sleep) return WaitStrategy::Style::sleep;
  if (shares_cpu) return WaitStrategy::Style::yield;
  return wait == Wait::spin ? WaitStrategy::Style::spin : WaitStrategy::Style::hybrid;
}

}  // namespace

WorkerThreads::WorkerThreads(unsigned workers, const Options& options, const Topology& topology,
                             Control& control, bool is_shared, std::function<void()> go)
    : options_{&options}, topology_{&topology}, control_{&control}, go_{std::move(go)} {
  const std::vector<unsigned> cpus =
      topology.assign(workers, options.cpus, static_cast<unsigned>(sched_getcpu()));
  // Spinning would use up a quota that is too small just as it would a shared CPU.
  const bool rationed = workers > topology.host().quota.value_or(workers);
  bool crowded = false;
  for (const unsigned cpu : cpus) {
    const bool shares_cpu = is_shared || rationed || std::ranges::count(cpus, cpu) > 1;
    crowded |= shares_cpu;
    threads_.push_back({cpu, WaitStrategy{style_for(options, shares_cpu)}, false, {}});
  }
  if (is_shared)
    warnings_.emplace_back("it shares a CPU with another rank, since there are too few");
  if (crowded && options.mode == Mode::realtime && options.wait != Wait::sleep) {
    warnings_.emplace_back("workers that share a CPU or its quota sleep rather than spin");
  }
}

void WorkerThreads::drive(std::span<Party* const> parties, const CallerWork& caller_work) {
  if (launched_.empty()) launch(parties);
  go_();
  running_ = threads_.size();
  signal_start();
  WaitStrategy waiting{WaitStrategy::Style::sleep};
  give_turns(*parties.back(), waiting, caller_work);
  await_rest(caller_work);
}

/// Returns when all are pinned.
void WorkerThreads::launch(std::span<Party* const> parties) {
  is_over_ = false;
  running_ = threads_.size();
  launched_.reserve(threads_.size());
  for (Thread& thread : threads_) {
    const auto body = [this, &thread, party = parties[launched_.size()],
                       starts_so_far = starts_.load()] { serve(thread, *party, starts_so_far); };
    launched_.push_back(start_thread(fmt::format("worker {}", launched_.size()), body));
  }
  await_rest([] { return infinity; });
  memory_lock_ = std::make_unique<MemoryLock>();
  if (options_->lock_memory && options_->mode == Mode::realtime) memory_lock_->lock();
}

void WorkerThreads::serve(Thread& thread, Party& party, std::uint32_t starts_so_far) {
  set_up(thread);
  for (;; ++starts_so_far) {
    tsan_release(&running_);
    if (--running_ == 0) control_->ring(threads_.size());
    starts_.wait(starts_so_far);
    tsan_acquire(&starts_);
    if (is_over_) return;
    const MemoryLock::Growth growth{*memory_lock_};
    // On this thread's stack, where it shares no cache line.
    WaitStrategy waiting = thread.waiting;
    give_turns(party, waiting, {});
    thread.waiting = waiting;
  }
}

void WorkerThreads::signal_start() {
  tsan_release(&starts_);
  ++starts_;
  starts_.notify_all();
}

void WorkerThreads::await_rest(const CallerWork& caller_work) {
  Doorbell& callers_bell = control_->signals(threads_.size()).bell;
  while (running_ > 0) {
    callers_bell.arm();
    const WallTime due = caller_work();
    if (running_ > 0) callers_bell.sleep_until(due);
    callers_bell.disarm();
  }
  tsan_acquire(&running_);
}

void WorkerThreads::end_run() {
  if (launched_.empty()) return;
  // Only an exception leaves them under way.
  if (running_ > 0) control_->stop();
  is_over_ = true;
  signal_start();
  launched_.clear();
  const auto refusal = memory_lock_ ? memory_lock_->refusal() : std::nullopt;
  if (refusal && std::ranges::count(warnings_, *refusal) == 0) warnings_.push_back(*refusal);
  memory_lock_.reset();
}

void WorkerThreads::set_up(Thread& thread) const {
  thread.refusals.clear();
  const auto unpinned = topology_->pin({&thread.cpu, 1});
  thread.pinned = !unpinned;
  if (unpinned) {
    thread.refusals.push_back(
        fmt::format("pinning to CPU {} was refused ({})", thread.cpu, *unpinned));
  }
  drop_timer_slack();
  if (options_->fifo_priority == 0 || options_->mode != Mode::realtime) return;
  if (auto refusal = request_fifo(options_->fifo_priority)) thread.refusals.push_back(*refusal);
}

void WorkerThreads::give_turns(Party& party, WaitStrategy& waiting,
                               const CallerWork& caller_work) const {
  for (Turn last, turn = party.turn(); !turn.is_last();) {
    const WallTime caller_work_due = caller_work ? caller_work() : infinity;
    if (std::exchange(last, turn) != turn) waiting.renew();
    waiting.set_shares_core(turn.shares_core);
    if (turn.outcome == Turn::Outcome::worked || waiting.linger(turn.due)) {
      turn = party.turn();
      continue;
    }

    control_->listen(party.index(), turn.interest);
    turn = party.turn();
    const bool sleeps = turn.outcome == Turn::Outcome::idle && turn.interest == last.interest;
    if (sleeps) {
      Doorbell& bell = control_->signals(party.index()).bell;
      WallTime alarm = std::min(waiting.alarm_for(turn.due), caller_work_due);
      // The observers' thread has no core of its own, and looks less often.
      if (options_->cluster != nullptr)
        alarm =
            std::min(alarm, monotonic_now() + (caller_work ? 10 : 1) * RemoteLinks::longest_sleep);
      bell.sleep_until(alarm);
      if (bell.armed() && !alarm.is_infinite()) waiting.overslept(monotonic_now() - alarm);
    }
    control_->stop_listening(party.index());
    if (sleeps) turn = party.turn();
  }
}

std::vector<unsigned> WorkerThreads::cpus() const {
  std::vector<unsigned> cpus(threads_.size());
  std::ranges::transform(threads_, cpus.begin(), &Thread::cpu);
  return cpus;
}

void WorkerThreads::add_to(Report& report) const {
  report.warnings.insert(report.warnings.begin(), warnings_.begin(), warnings_.end());
  for (std::size_t worker = 0; worker < threads_.size(); ++worker) {
    report.workers[worker].cpu = threads_[worker].cpu;
    report.workers[worker].pinned = threads_[worker].pinned;
    for (const std::string& refusal : threads_[worker].refusals) {
      if (std::ranges::count(report.warnings, refusal) == 0) report.warnings.push_back(refusal);
    }
  }
}

}  // namespace tactus::detail
