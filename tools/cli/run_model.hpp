// Runs a model for a command: under supervision, and recorded or replayed if that was asked for.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <tactus/runtime.hpp>

namespace tactus::cli {

using Moment = std::chrono::steady_clock::time_point;

inline Moment this_moment() { return std::chrono::steady_clock::now(); }

/// The files of --record and --replay.
struct Tapes {
  std::string record;
  std::string replay;
};

/// The time since `building_began` is counted as set-up.
Report run_model(Coupled& model, const Options& options, Time until, Moment building_began,
                 const std::function<void(Runtime&)>& prepare = {}, const Tapes& tapes = {});

}  // namespace tactus::cli
