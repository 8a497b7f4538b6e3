// The threads live for one run, so that the library leaves none behind and a model can be read
// between runs without a lock.
#include "engine/threads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <latch>
#include <thread>

#include "cluster/relay.hpp"
#include "host/hand_over.hpp"
#include "host/privileges.hpp"

namespace tactus::detail {
namespace {

Patience::Style style_for(const Options& options, bool shares_cpu) {
  const Wait wait = options.mode == Mode::logical ? Wait::hybrid : options.wait;
  if (wait == Wait::sleep) return Patience::Style::sleep;
  if (shares_cpu) return Patience::Style::yield;
  return wait == Wait::spin ? Patience::Style::spin : Patience::Style::hybrid;
}

}  // namespace

Threads::Threads(unsigned workers, const Options& options, const Topology& topology,
                 Control& control, bool is_shared)
    : options_{&options}, topology_{&topology}, control_{&control} {
  const std::vector<unsigned> cpus = topology.assign(workers, options.cpus);
  // Spinning would use up a quota that is too small just as it would a shared CPU.
  const bool rationed = workers > topology.host().quota.value_or(workers);
  bool crowded = false;
  for (const unsigned cpu : cpus) {
    const bool shares_cpu = is_shared || rationed || std::ranges::count(cpus, cpu) > 1;
    crowded |= shares_cpu;
    posts_.push_back({cpu, Patience{style_for(options, shares_cpu)}, false, {}});
  }
  if (is_shared)
    warnings_.emplace_back("it shares a CPU with another rank, since there are too few");
  if (crowded && options.mode == Mode::realtime && options.wait != Wait::sleep) {
    warnings_.emplace_back("workers that share a CPU or its quota sleep rather than spin");
  }
}

void Threads::run(std::span<const std::unique_ptr<Worker>> workers, const Chores& chores,
                  const std::function<void()>& go) {
  std::latch ready{static_cast<std::ptrdiff_t>(posts_.size())};
  std::latch started{1};
  std::atomic<std::size_t> running = posts_.size();
  Doorbell& callers_bell = control_->station(posts_.size()).bell;
  std::vector<std::jthread> threads;
  threads.reserve(posts_.size());
  try {
    for (Post& post : posts_) {
      threads.emplace_back([&, worker = workers[threads.size()].get()] {
        take_up(post);
        ready.count_down();
        started.wait();
        take_over(&started);
        // On this thread's stack, where it shares no cache line.
        Patience patience = post.patience;
        drive(*worker, patience, {});
        post.patience = patience;
        if (--running == 0) callers_bell.ring();
      });
    }
    ready.wait();
    if (options_->lock_memory && options_->mode == Mode::realtime) {
      auto refusal = request_locked_memory();
      if (refusal && std::ranges::count(warnings_, *refusal) == 0) warnings_.push_back(*refusal);
    }
    go();
  } catch (...) {
    control_->stop();
    started.count_down();
    throw;
  }
  hand_over(&started);
  started.count_down();
  Patience patience{Patience::Style::sleep};
  drive(*workers.back(), patience, chores);
  while (running > 0) {
    callers_bell.arm();
    const WallTime due = chores();
    if (running > 0) callers_bell.sleep_until(due);
    callers_bell.disarm();
  }
}

void Threads::take_up(Post& post) const {
  post.refusals.clear();
  const auto unpinned = topology_->pin({&post.cpu, 1});
  post.pinned = !unpinned;
  if (unpinned) {
    post.refusals.push_back(fmt::format("pinning to CPU {} was refused ({})", post.cpu, *unpinned));
  }
  drop_timer_slack();
  if (options_->fifo_priority == 0 || options_->mode != Mode::realtime) return;
  if (auto refusal = request_fifo(options_->fifo_priority)) post.refusals.push_back(*refusal);
}

void Threads::drive(Worker& worker, Patience& patience, const Chores& chores) const {
  for (Turn last, turn = worker.turn(); turn.outcome != Turn::Outcome::finished;) {
    const WallTime chores_due = chores ? chores() : infinity;
    if (std::exchange(last, turn) != turn) patience.renew();
    if (turn.outcome == Turn::Outcome::worked || patience.linger(turn.due)) {
      turn = worker.turn();
      continue;
    }

    control_->listen(worker.index(), turn.interest);
    turn = worker.turn();
    const bool sleeps = turn.outcome == Turn::Outcome::idle && turn.interest == last.interest;
    if (sleeps) {
      Doorbell& bell = control_->station(worker.index()).bell;
      WallTime alarm = std::min(patience.alarm_for(turn.due), chores_due);
      // The observers' thread has no core of its own, and looks less often.
      if (options_->cluster != nullptr)
        alarm = std::min(alarm, monotonic_now() + (chores ? 10 : 1) * Relay::longest_sleep);
      bell.sleep_until(alarm);
      if (bell.armed() && !alarm.is_infinite()) patience.overslept(monotonic_now() - alarm);
    }
    control_->stop_listening(worker.index());
    if (sleeps) turn = worker.turn();
  }
}

std::vector<unsigned> Threads::cpus() const {
  std::vector<unsigned> cpus(posts_.size());
  std::ranges::transform(posts_, cpus.begin(), &Post::cpu);
  return cpus;
}

void Threads::add_to(Report& report) const {
  report.warnings = warnings_;
  for (std::size_t worker = 0; worker < posts_.size(); ++worker) {
    report.workers[worker].cpu = posts_[worker].cpu;
    report.workers[worker].pinned = posts_[worker].pinned;
    for (const std::string& refusal : posts_[worker].refusals) {
      if (std::ranges::count(report.warnings, refusal) == 0) report.warnings.push_back(refusal);
    }
  }
}

}  // namespace tactus::detail
