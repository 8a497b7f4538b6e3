// Where a runtime's activities run: a oneTBB arena, and the threads that work in it.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "host/topology.hpp"

namespace tactus::detail {

class ActivityPool {
 public:
  /// Keeps off the cores of `busy_cpus` if any other is usable, and otherwise gives way on them.
  /// No `threads` leaves their number to the pool, for a model with that many `activities`.
  ActivityPool(const Topology& topology, std::span<const unsigned> busy_cpus, unsigned threads,
               std::size_t activities);
  ActivityPool(const ActivityPool&) = delete;
  ActivityPool(ActivityPool&&) = delete;
  ActivityPool& operator=(const ActivityPool&) = delete;
  ActivityPool& operator=(ActivityPool&&) = delete;
  /// Waits for all that was submitted.
  ~ActivityPool();

  /// Of the tasks that wait for a thread, the one with the earliest deadline goes first. A task
  /// must not throw. Throws `Error` if too many are waiting.
  void submit(Time deadline, std::function<void()> task);

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::detail
