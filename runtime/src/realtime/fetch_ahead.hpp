// Where a worker has more tasks than the caches hold, fetches those that are soon to be needed.
#pragma once

#include <cstdint>
#include <span>

#include "host/prefetch.hpp"
#include "worker/task.hpp"

namespace tactus::detail {

/// Fewer tasks than this stay in the cache anyway.
inline constexpr std::size_t cached_tasks = 512;

/// What the gates and the controller read of a task.
inline void prefetch_head(const Task& task) { prefetch_lines<4>(&task); }

/// Calls `visit(model)` for each, and `fetch(model)` some turns before that.
template <class Fetch, class Visit>
void for_each_fetched(std::span<const std::uint32_t> models, Fetch fetch, Visit visit) {
  constexpr auto distance = static_cast<std::size_t>(models_fetched_ahead);
  for (std::size_t i = 0; i < models.size(); ++i) {
    if (i + distance < models.size()) fetch(models[i + distance]);
    visit(models[i]);
  }
}

}  // namespace tactus::detail
