// One run of a study.
#pragma once

#include <optional>
#include <tactus/error.hpp>
#include <tactus/noc/study.hpp>

namespace tactus::noc {

/// Nothing if the study was stopped.
inline std::optional<Result> run_in_study(const Config& config, const Options& options,
                                          const Setup& setup, const Study& study) {
  if (options.cluster != nullptr)
    throw SetupError{"a study of many runs cannot be had in a cluster"};
  Simulation simulation{config, options, setup};
  const std::stop_callback pass_on{study.stop, [&simulation] { simulation.stop(); }};
  Result result = study.cycles > 0 ? simulation.run_cycles(study.cycles) : simulation.run();
  if (study.stop.stop_requested()) return std::nullopt;
  return result;
}

}  // namespace tactus::noc
