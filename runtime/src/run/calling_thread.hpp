// Drives the workers through one step of the application's own loop, by turns.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "worker/worker.hpp"

namespace tactus::detail {

/// Until all have finished or, unless it `waits`, until only the clock can bring them on.
inline void run_on_calling_thread(std::span<const std::unique_ptr<Worker>> workers, bool waits) {
  // An idle turn can still publish, and so free another worker in the next round.
  constexpr int quiet_rounds = 3;
  std::vector<Worker*> unfinished;
  for (const auto& worker : workers) unfinished.push_back(worker.get());
  for (int quiet = 0; !unfinished.empty() && (waits || quiet < quiet_rounds); ++quiet) {
    std::erase_if(unfinished, [&quiet](Worker* worker) {
      const Turn::Outcome outcome = worker->turn().outcome;
      if (outcome != Turn::Outcome::idle) quiet = -1;
      return outcome == Turn::Outcome::finished;
    });
  }
}

}  // namespace tactus::detail
