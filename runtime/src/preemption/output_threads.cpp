// A worker gives work only to the threads that it has made, wherever their jobs have gone since.
#include "preemption/output_threads.hpp"

#include <sched.h>

#include <algorithm>
#include <ranges>

#include "host/background.hpp"
#include "host/privileges.hpp"

namespace tactus::detail {

void OutputThread::launch() {
  if (thread_.joinable()) return;
  is_quitting_ = false;
  cpu_ = -1;
  thread_ = start_in_background("a preemptible output", [this] { serve(); });
}

void OutputThread::serve() {
  if (is_optional_) {
    refusal_ = run_only_when_idle();
  } else {
    run_behind_workers();
  }
  while (has_work_ || !is_quitting_) {
    if (has_work_.exchange(false)) {
      PreemptibleJob& job = *job_;
      tsan_acquire(&job);
      job.run_output(*pace_);
      returns_->end_output(job);
    }
    bell_.arm();
    if (!has_work_ && !is_quitting_) bell_.sleep_until(infinity);
    bell_.disarm();
  }
}

void OutputThread::join() {
  if (!thread_.joinable()) return;
  is_quitting_ = true;
  bell_.ring();
  thread_.join();
}

void OutputThread::move_here() {
  const int here = sched_getcpu();
  if (thread_.joinable() && std::exchange(cpu_, here) != here)
    move_thread(thread_.native_handle(), static_cast<unsigned>(here));
}

void OutputThreads::prepare(std::uint32_t worker, bool is_optional) {
  // One for a job, and one for a job that preempts it.
  constexpr std::ptrdiff_t usual = 2;
  std::deque<OutputThread>& threads = made_by_[worker];
  while (std::ranges::count(threads, is_optional, &OutputThread::is_optional_) < usual)
    threads.emplace_back(is_optional, *returns_, *pace_);
  for (OutputThread& thread : threads) thread.launch();
}

void OutputThreads::start(std::uint32_t worker, PreemptibleJob& job) {
  const bool is_optional = job.order().is_optional && !job.order().holds_mandatory_work;
  std::deque<OutputThread>& threads = made_by_[worker];
  const auto spare = std::ranges::find_if(threads, [is_optional](const OutputThread& thread) {
    return thread.is_optional_ == is_optional && thread.job_ == nullptr;
  });
  OutputThread& thread =
      spare != threads.end() ? *spare : threads.emplace_back(is_optional, *returns_, *pace_);
  thread.launch();
  thread.move_here();
  job.set_thread(&thread);
  tsan_release(&job);
  thread.job_ = &job;
  thread.has_work_ = true;
  thread.bell_.ring();
}

bool OutputThreads::is_crowded(std::uint32_t worker) const {
  constexpr std::ptrdiff_t most_stopping = 2;
  return returns_->are_any_stopping() &&
         std::ranges::count_if(made_by_[worker], [](const OutputThread& thread) {
           const PreemptibleJob* const job = thread.job_;
           return job != nullptr && !job->stopping_since().is_infinite();
         }) >= most_stopping;
}

void OutputThreads::end_run() {
  auto threads = std::views::join(made_by_);
  for (const OutputThread& thread : threads) {
    PreemptibleJob* const job = thread.job_;
    if (job == nullptr) continue;
    job->resume();
    if (job->order().is_optional && !job->has_ended()) job->stop(monotonic_now());
  }
  for (OutputThread& thread : threads) {
    const PreemptibleJob* const job = thread.job_;
    const auto is_running = [job] { return job != nullptr && !job->has_ended(); };
    while (is_running() && monotonic_now() < job->stopping_since() + time_to_stop)
      std::this_thread::sleep_for(std::chrono::microseconds{100});
    if (!is_running()) thread.join();
  }
}

void OutputThreads::add_to(Report& report) const {
  for (const OutputThread& thread : std::views::join(made_by_)) {
    if (thread.thread_.joinable() || !thread.refusal_) continue;
    report.warnings.push_back(*thread.refusal_);
    return;
  }
}

}  // namespace tactus::detail
