// The threads that run preemptible outputs on the real clock, one for each job that has started.
//
// The kernel does the preempting. An optional output runs under SCHED_IDLE, which gives the core to
// a worker the moment that wakes. A mandatory one runs under SCHED_BATCH with a higher nice value,
// and so between the two. Without privileges a thread cannot come back up, so each keeps its class.
// An optional output that mandatory work may wait for needs the core in order to stop, and so gets
// the higher.
#pragma once

#include <atomic>
#include <deque>
#include <optional>
#include <string>
#include <tactus/report.hpp>
#include <thread>
#include <vector>

#include "preemption/job_returns.hpp"

namespace tactus::detail {

/// How long the end of a run waits for an output that has been asked to stop.
inline constexpr Duration time_to_stop = std::chrono::seconds{5};

class OutputThread {
 public:
  OutputThread(bool is_optional, JobReturns& returns, const Pace& pace)
      : is_optional_{is_optional}, returns_{&returns}, pace_{&pace} {}
  OutputThread(const OutputThread&) = delete;
  OutputThread(OutputThread&&) = delete;
  OutputThread& operator=(const OutputThread&) = delete;
  OutputThread& operator=(OutputThread&&) = delete;
  ~OutputThread() { join(); }

  /// For the holder of its job: binds it to the caller's CPU.
  void move_here();
  /// For the job's own worker, once that has it back.
  void release() { job_ = nullptr; }

 private:
  friend class OutputThreads;

  void launch();
  void serve();
  void join();

  bool is_optional_;
  JobReturns* returns_;
  const Pace* pace_;
  int cpu_ = -1;
  std::atomic<PreemptibleJob*> job_{nullptr};
  std::atomic<bool> has_work_{false};
  std::atomic<bool> is_quitting_{false};
  Doorbell bell_;
  std::optional<std::string> refusal_;
  std::jthread thread_;
};

class OutputThreads {
 public:
  OutputThreads(unsigned workers, JobReturns& returns, const Pace& pace)
      : returns_{&returns}, pace_{&pace}, made_by_(workers) {}

  /// Starts a few before the run, when that is in nobody's way.
  void prepare(std::uint32_t worker, bool is_optional);
  /// Gives the job a thread on the calling worker's core.
  void start(std::uint32_t worker, PreemptibleJob& job);
  /// Whether so many outputs that the worker started are slow to stop that it should start no more.
  /// Each takes a small share of the core even from mandatory work.
  [[nodiscard]] bool is_crowded(std::uint32_t worker) const;
  /// Once the workers have come to rest: asks optional outputs to stop, and ends the threads. One
  /// whose output does not stop in time is left, and the destructor waits for it.
  void end_run();
  void add_to(Report& report) const;

 private:
  JobReturns* returns_;
  const Pace* pace_;
  std::vector<std::deque<OutputThread>> made_by_;  // By worker.
};

}  // namespace tactus::detail
