// Finds a model on the same worker that could still send what another must take first.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "events/indexed_heap.hpp"
#include "plan/adjacency.hpp"
#include "plan/plan.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

class Precedence {
 public:
  Precedence(const Plan& plan, std::uint32_t worker, std::size_t models);

  /// Keeps track of which tasks have a job, and what it needs.
  void update(std::uint32_t model, const Task& task) {
    if (task.has_job()) {
      needs_.set(model, task.need());
    } else {
      needs_.erase(model);
    }
  }

  /// The least need of any task with a job.
  [[nodiscard]] Tag floor() const { return needs_.least_or(never); }

  /// A model with an earlier job from which a message could reach this one in time to matter. Where
  /// there are too many paths to follow, the one with the earliest job of all is taken to be one.
  /// Unless it `heeds_optional` computations, they are passed over.
  [[nodiscard]] std::optional<std::uint32_t> blocker_of(std::uint32_t model,
                                                        std::span<const Task> tasks,
                                                        bool heeds_optional);

 private:
  struct Path {
    std::uint32_t from = 0;
    Duration delay;
  };

  Adjacency<Path> senders_;  // Those with the shortest delay first.
  IndexedHeap<Tag> needs_;
  std::vector<Path> reached_;
};

}  // namespace tactus::detail
