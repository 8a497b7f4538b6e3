// Where a runtime's activities run: a oneTBB arena, and the threads that work in it.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/background.hpp"
#include "host/topology.hpp"
#include "io/model_clock.hpp"

namespace tactus::detail {

class ActivityPool {
 public:
  /// Keeps off the cores of `busy_cpus` if any other is usable, and otherwise gives way on them.
  /// No `threads` leaves their number to the pool, for a model with that many `activities`. If it
  /// `is_real_time`, no call of a worker's waits for one of its threads.
  ActivityPool(const Topology& topology, std::span<const unsigned> busy_cpus, unsigned threads,
               std::size_t activities, bool is_real_time);
  ActivityPool(const ActivityPool&) = delete;
  ActivityPool(ActivityPool&&) = delete;
  ActivityPool& operator=(const ActivityPool&) = delete;
  ActivityPool& operator=(ActivityPool&&) = delete;
  /// Waits for all that was submitted.
  ~ActivityPool();

  /// Of the tasks that wait for a thread, the one with the earliest deadline goes first. A task
  /// must not throw. Throws `Error` if too many are waiting.
  void submit(Time deadline, std::function<void()> task);
  /// For a short call that may wait for a task's thread. In real time another thread makes it.
  void call_soon(std::function<void()> call);

  [[nodiscard]] ModelClock& clock() { return clock_; }
  /// Then it has no threads, and can only be destroyed.
  [[nodiscard]] bool has_forked() const { return owner_.has_forked(); }

 private:
  struct Parts;

  ForkCheck owner_;
  ModelClock clock_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::detail
