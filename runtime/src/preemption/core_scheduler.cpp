// A job that may migrate goes to the global queue whenever it loses a core, so any other can take
// it.
#include "preemption/core_scheduler.hpp"

#include <algorithm>

namespace tactus::detail {
namespace {

using namespace std::chrono_literals;

/// When the global queue is tried again, if another worker had it.
constexpr Duration lock_retry = 20us;
/// When a core with outputs that are slow to stop is looked at again.
constexpr Duration crowd_retry = 500us;
/// Moving a thread to another core takes about half of this.
constexpr Duration worth_a_migration = 50us;

Duration work_left(const PreemptibleJob& job) {
  return std::max(job.order().expected_cost - job.given(), Duration{});
}

}  // namespace

CoreScheduler::CoreScheduler(Worker& worker, const Context& context, Controller& controller,
                             Preemption& shared)
    : index_{worker.index()},
      is_simulated_{worker.clock().is_simulated()},
      workers_{context.plan->workers},
      options_{context.options},
      pace_{context.pace},
      control_{context.control},
      controller_{&controller},
      shared_{&shared},
      charged_{worker.activities() != nullptr && worker.activities()->are_charged()
                   ? worker.activities()
                   : nullptr},
      choice_{index_, *pace_, spare_, shared.queue} {}

void CoreScheduler::add(PreemptibleJob& job) {
  own_.add(job, *pace_);
  has_jobs_to_share_ |= job.order().can_migrate;
  is_stale_ = true;
}

void CoreScheduler::add_shared(PreemptibleJob& job) {
  GlobalQueue::Lock lock = shared_->queue.try_lock();
  if (!lock) {
    add(job);
    return;
  }
  shared_->queue.jobs(lock).add(job, *pace_);
  shared_->queue.unlock(std::move(lock), true);
}

void CoreScheduler::stop(PreemptibleJob& job, WallTime now) {
  if (&job == current_) {
    finish(now, true);
  } else if (own_.remove(job)) {
    job.stop(now);
    shared_->returns.give_up(job);
  }
}

void CoreScheduler::account_for_idle_time(WallTime now) {
  const WallTime since = std::exchange(idle_since_, infinity);
  if (since >= now || !is_simulated_) return;
  const Duration past_end =
      std::max(now - std::max(since, pace_->wall(control_->end())), Duration{});
  idle_past_end_ += past_end;
  if (idle_user_ == User::debt || idle_user_ == User::mandatory) mandatory_past_end_ += past_end;
  if (idle_user_ == User::debt) debt_ = std::max(debt_ - (now - since), Duration{});
  if (idle_user_ == User::activity) charged_->charge(pace_->model(now) - pace_->model(since));
}

void CoreScheduler::account_until(WallTime now) {
  if (idle_since_ >= now) return;
  account_for_idle_time(now);
  idle_since_ = now;
  if (slice_start_.is_infinite()) return;
  close_slice(now);
  slice_start_ = now;
}

void CoreScheduler::checkpoint(Archive& archive) {
  std::optional<Location> home =
      current_ != nullptr ? std::optional{current_->home()} : std::nullopt;
  Duration longest_job = shared_->queue.longest_job(index_);
  Time offered = shared_->queue.offer_of(index_);
  bool has_seen_additions = seen_additions_ == shared_->queue.additions();
  archive(home, longest_job, offered, has_seen_additions, spare_, is_stale_, slice_start_,
          idle_since_, idle_user_, debt_);
  archive_atomics(archive, shared_->is_used, shared_->has_optional);
  if (!archive.is_restoring()) return;
  if (home) take_over(*home);
  if (current_ == nullptr) slice_start_ = infinity;
  shared_->queue.note_job(index_, longest_job);
  shared_->queue.offer(index_, offered);
  is_stale_ |= !has_seen_additions;
  seen_additions_ = shared_->queue.additions();
}

/// Before any worker has had a turn, so the queue is free.
void CoreScheduler::take_over(Location home) {
  GlobalQueue::Lock lock = shared_->queue.try_lock();
  if (!lock) return;
  JobQueue& global = shared_->queue.jobs(lock);
  for (const JobQueue* queue : {&own_, &global}) {
    const auto found = std::ranges::find(queue->jobs(), home, &PreemptibleJob::home);
    if (found != queue->jobs().end()) exchange(*found, &global, {});
  }
  shared_->queue.unlock(std::move(lock), false);
}

void CoreScheduler::rewind(Clock& clock) {
  const Duration span = std::exchange(idle_past_end_, {});
  debt_ += std::exchange(mandatory_past_end_, {});
  if (!is_simulated_) return;
  end_run();
  clock.go_back_to(clock.now() - span);
}

void CoreScheduler::wake(WallTime now) {
  account_for_idle_time(now);
  if (current_ != nullptr) {
    if (is_simulated_ && !slice_start_.is_infinite()) {
      close_slice(now);
      slice_start_ = now;
    }
    if (is_simulated_ ? end_of_current(now) <= now : current_->has_ended()) {
      finish(now, false);
    } else if (current_->expiry(*pace_) <= now) {
      finish(now, true);
    }
  }
  const std::uint64_t ends = shared_->returns.ends();
  const bool has_ends = std::exchange(seen_ends_, ends) != ends;
  is_stale_ |= has_ends;
  if (has_ends || own_.next_expiry() <= now) sweep(own_, now);
  if (charged_ == nullptr) return;
  const PreemptibleJob* const first = first_mandatory();
  charged_->postpone(pace_->model(now),
                     pace_->model(now + (first != nullptr ? work_left(*first) : Duration{})));
}

WallTime CoreScheduler::end_of_current(WallTime now) const {
  return now + current_->order().work.value_or(current_->order().wcet) - current_->given();
}

void CoreScheduler::finish(WallTime now, bool is_stopped) {
  if (current_->has_ended()) {
    tsan_acquire(current_);
    now = std::min(now, pace_->wall({}) + current_->execution().end);
  }
  close_slice(now);
  if (is_stopped) current_->stop(now);
  shared_->returns.give_up(*std::exchange(current_, nullptr));
  is_stale_ = true;
}

void CoreScheduler::sweep(JobQueue& queue, WallTime now) {
  queue.take_if(*pace_, [&](PreemptibleJob& job) {
    if (!job.has_ended() && job.expiry(*pace_) > now) return false;
    if (!job.has_ended()) job.stop(now);
    shared_->returns.give_up(job);
    return true;
  });
}

void CoreScheduler::close_slice(WallTime now) {
  const WallTime start = std::exchange(slice_start_, infinity);
  if (!start.is_infinite())
    current_->add_slice({index_, start - pace_->wall({}), now - pace_->wall({})});
}

PreemptibleJob* CoreScheduler::first_mandatory() const {
  PreemptibleJob* first = own_.empty() ? nullptr : own_.jobs().front();
  if (current_ != nullptr && (first == nullptr || current_->priority() < first->priority()))
    first = current_;
  return first != nullptr && !first->order().is_optional ? first : nullptr;
}

Controller::Rivals CoreScheduler::rivals(WallTime now) {
  Controller::Rivals rivals{
      .mandatory = {}, .optional = {}, .has_activity = has_activity() || debt_ > Duration{}};
  if (const PreemptibleJob* const first = first_mandatory()) {
    rivals.mandatory = first->order().deadline;
    // A quarter more, since the worker's own turns take from it too.
    const Duration left =
        work_left(*first) -
        (first == current_ && slice_start_ < now ? now - slice_start_ : Duration{});
    rivals.last_start =
        pace_->wall(first->order().deadline) - left - (left / 4) - options_->safety_margin;
  } else if (!controller_->has_mandatory()) {
    choose(now);
    if (current_ != nullptr) rivals.optional = current_->order().deadline;
  }
  return rivals;
}

void CoreScheduler::choose(WallTime now) {
  GlobalQueue& queue = shared_->queue;
  PreemptibleJob* const mandatory = first_mandatory();
  const bool is_taken = !is_free_for_optional();
  is_stale_ |= std::exchange(is_crowded_, !is_taken && shared_->threads.is_crowded(index_));
  const bool has_news =
      is_stale_ || seen_additions_ != queue.additions() || queue.next_expiry() <= now;
  if (!has_news && (!is_taken || current_ == mandatory)) return;

  GlobalQueue::Lock lock = queue.try_lock();
  JobQueue* const global = lock ? &queue.jobs(lock) : nullptr;
  if (global != nullptr) sweep(*global, now);
  PreemptibleJob* chosen = mandatory;
  if (!is_taken) {
    if (current_ != nullptr && !slice_start_.is_infinite()) {
      close_slice(now);
      slice_start_ = now;
    }
    spare_.look_from(now, std::max(controller_->quiet_until(now) - now, Duration{}));
    chosen = choice_.choose(now, current_, own_, global, !is_crowded_);
    // Cores that judge jobs differently could otherwise pass them round for ever.
    if (std::exchange(last_exchange_, now) != now) exchanges_at_once_ = 0;
    if (current_ != nullptr && chosen != current_ && ++exchanges_at_once_ > 2 * workers_)
      chosen = current_;
  }
  const bool has_changed = chosen != current_;
  if (has_changed) exchange(chosen, global, now);
  is_stale_ = global == nullptr || (is_taken && mandatory == nullptr);
  if (global == nullptr) return;
  const bool has_added = move_to(*global);
  seen_additions_ = queue.unlock(std::move(lock), has_added);
  queue.offer(index_, offer());
  if (has_added || has_changed) queue.ring_takers(index_);
}

Time CoreScheduler::offer() const {
  if (!is_free_for_optional()) return GlobalQueue::no_offer;
  return current_ != nullptr ? current_->order().deadline : infinity;
}

void CoreScheduler::exchange(PreemptibleJob* chosen, JobQueue* global, WallTime now) {
  if (current_ != nullptr) {
    close_slice(now);
    put_back();
  }
  current_ = chosen;
  if (chosen == nullptr || own_.remove(*chosen)) return;
  global->remove(*chosen);
  JobReturns::set_holder(*chosen, index_);
}

void CoreScheduler::put_back() {
  current_->suspend();
  add(*std::exchange(current_, nullptr));
}

/// Returns whether there were any.
bool CoreScheduler::move_to(JobQueue& global) {
  if (!std::exchange(has_jobs_to_share_, false)) return false;
  bool has_added = false;
  own_.take_if(*pace_, [&](PreemptibleJob& job) {
    if (!job.order().can_migrate) return false;
    if (JobReturns::set_holder(job, job.home().worker)) {
      global.add(job, *pace_);
      has_added = true;
    } else {
      shared_->returns.give_up(job);
    }
    return true;
  });
  return has_added;
}

void CoreScheduler::share() {
  GlobalQueue& queue = shared_->queue;
  GlobalQueue::Lock lock = queue.try_lock();
  if (!lock) return;
  const bool has_added = move_to(queue.jobs(lock));
  queue.unlock(std::move(lock), has_added);
}

void CoreScheduler::preempt(WallTime now, Duration cost) {
  // Work that takes no simulated time is in nobody's way.
  if (is_simulated_ && cost == Duration{}) return;
  spare_.note(now, false);
  shared_->queue.note_job(index_, cost);
  if (current_ != nullptr) {
    close_slice(now);
    if (current_->order().can_migrate && (is_simulated_ || cost >= worth_a_migration)) put_back();
  }
  // It may just have been woken for a job that it now cannot take.
  const bool was_idle = shared_->queue.offer(index_, GlobalQueue::no_offer).is_infinite();
  const bool shares = has_jobs_to_share_;
  if (shares) share();
  if (shares || was_idle) shared_->queue.ring_takers(index_);
}

void CoreScheduler::resume(WallTime now, Turn& turn) {
  choose(now);
  spare_.note(now, is_free_for_optional());
  idle_since_ = now;
  shared_->queue.offer(index_, offer());

  turn.due =
      std::min({turn.due, own_.next_expiry(),
                std::max(shared_->queue.next_expiry(), is_simulated_ ? now : now + lock_retry)});
  if (is_stale_ && !is_simulated_) turn.due = std::min(turn.due, now + lock_retry);
  // An output that returned just as this worker took its job has woken another.
  if (shared_->returns.has_any_for(index_) || (current_ != nullptr && current_->has_ended()))
    turn.due = now;
  turn.shares_core |= current_ != nullptr || shared_->returns.are_any_stopping();
  if (is_crowded_) turn.due = std::min(turn.due, now + crowd_retry);

  idle_user_ = User::other;
  if (debt_ > Duration{}) {
    idle_user_ = User::debt;
    turn.due = std::min(turn.due, now + debt_);
  } else if (current_ != nullptr) {
    if (!current_->order().is_optional) idle_user_ = User::mandatory;
    if (slice_start_.is_infinite()) let_current_run(now);
    turn.due = std::min({turn.due, pace_->wall(current_->order().stop_at),
                         is_simulated_ ? end_of_current(now) : infinity});
  } else if (has_activity()) {
    idle_user_ = User::activity;
    turn.due = std::min(turn.due, pace_->wall(pace_->model(now) + charged_->first_work_left()));
  }
}

void CoreScheduler::let_current_run(WallTime now) {
  slice_start_ = is_simulated_ ? now : monotonic_now();
  if (current_->thread() != nullptr) current_->thread()->move_here();
  current_->resume();
  if (!is_simulated_ && current_->thread() == nullptr) shared_->threads.start(index_, *current_);
}

void CoreScheduler::begin_run() {
  if (is_simulated_) return;
  // All that was on the wall clock has a new epoch.
  spare_.pause();
  idle_since_ = infinity;
  is_stale_ = true;
}

void CoreScheduler::end_run() {
  if (current_ != nullptr) {
    close_slice(is_simulated_ ? slice_start_ : monotonic_now());
    put_back();
  }
  shared_->queue.offer(index_, GlobalQueue::no_offer);
  // Only a worker that has failed can find the queue taken, and it has no deadline left.
  while (has_jobs_to_share_) share();
  shared_->queue.ring_takers(index_);
}

}  // namespace tactus::detail
