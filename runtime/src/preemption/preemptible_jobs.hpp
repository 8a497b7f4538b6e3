// The preemptible computations of one worker's own models: it hands them over, and takes them back.
#pragma once

#include <cstdint>
#include <memory>
#include <unordered_map>

#include "preemption/core_scheduler.hpp"

namespace tactus::detail {

class PreemptibleJobs {
 public:
  PreemptibleJobs(std::uint32_t worker, const Context& context, CoreScheduler& core,
                  Preemption& shared);

  /// Whether the task's next computation is to be handed over.
  [[nodiscard]] bool takes(const Task& task) const {
    return task.terms.next.is_preemptible() && shared_->is_available;
  }
  /// A model has entered a preemptible state.
  void expect(const Task& task);
  /// Starts the threads that are likely to be needed.
  void begin_run();

  void hand_over(std::uint32_t model, Task& task);
  /// Hands it over as it was in a snapshot of simulated cores.
  void resume(std::uint32_t model, Task& task, const TaskProgress& progress);
  /// Of a model that `is_running`.
  void add_to(std::uint32_t model, TaskProgress& progress) const {
    const PreemptibleJob& job = *entries_.at(model).job;
    job.add_to(progress);
    progress.is_shared = !core_->has_in_queue(job);
  }
  [[nodiscard]] bool has_begun_output(std::uint32_t model) const {
    const PreemptibleJob& job = *entries_.at(model).job;
    return job.thread() != nullptr || job.execution().has_called_output;
  }
  /// For one that it does not take: runs it on the calling thread, after which it counts as
  /// returned.
  void run_here(std::uint32_t model, Task& task);
  /// An input that can start mandatory work is waiting for it.
  void stop_if_optional(std::uint32_t model, WallTime now);
  /// Calls `visit(model)` for each that has come back.
  template <class Visit>
  void take_back(Visit visit) {
    shared_->returns.take_all(worker_, [&](PreemptibleJob& job) {
      if (job.thread() != nullptr) job.thread()->release();
      job.set_thread(nullptr);
      entries_.at(job.home().index).is_back = true;
      visit(job.home().index);
    });
  }
  /// Of a model that `is_running`. Null until it has come back.
  [[nodiscard]] PreemptibleJob* returned(std::uint32_t model) const {
    const Entry& entry = entries_.at(model);
    return entry.is_back ? entry.job.get() : nullptr;
  }

  /// When the first output that has yet to stop was asked to, and whose it is.
  [[nodiscard]] std::pair<WallTime, std::uint32_t> first_runaway() const;

 private:
  struct Entry {
    std::unique_ptr<PreemptibleJob> job;
    bool is_back = true;
  };

  [[nodiscard]] bool may_shed(const Next& next) const {
    return next.is_optional() && options_->admission != Admission::off;
  }
  [[nodiscard]] Time stop_time(const Task& task) const;
  PreemptibleJob& begin(std::uint32_t model, Task& task);

  std::uint32_t worker_;
  const Options* options_;
  const Pace* pace_;
  const Control* control_;
  const Influence* influence_;
  CoreScheduler* core_;
  Preemption* shared_;
  /// By model. Those that were placed by hand stay there.
  std::vector<bool> may_migrate_;
  std::unordered_map<std::uint32_t, Entry> entries_;  // By model.
  bool has_mandatory_ = false;
};

}  // namespace tactus::detail
