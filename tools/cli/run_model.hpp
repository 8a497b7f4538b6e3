// Runs a model for a command, under supervision.
#pragma once

#include <chrono>
#include <optional>
#include <tactus/runtime.hpp>

#include "supervisor.hpp"

namespace tactus::cli {

using Moment = std::chrono::steady_clock::time_point;

inline Moment this_moment() { return std::chrono::steady_clock::now(); }

/// The time since `building_began` is counted as set-up.
inline Report run_model(Coupled& model, const Options& options, Time until, Moment building_began,
                        const std::function<void(Runtime&)>& prepare = {}) {
  const Duration build_time = this_moment() - building_began;
  Runtime runtime{model, options};
  if (prepare) prepare(runtime);
  const auto progress = [&]() -> std::optional<double> {
    if (until.is_infinite() || until == Time{}) return std::nullopt;
    return runtime.progress().seconds() / until.seconds();
  };
  const Supervisor supervisor{[&runtime] { runtime.stop(); }, progress};
  Report report = runtime.run_until(until);
  report.setup_time += build_time;
  return report;
}

}  // namespace tactus::cli
