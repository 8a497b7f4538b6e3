// A random system in which the features meet: tasks of every kind, a queue, an activity, a dynamic
// model, chains, statistics, scripted inputs and observers. A new feature gets a model here.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tactus/tactus.hpp>
#include <vector>

namespace tactus::test {

/// Equal seeds give equal systems, with equal options.
class MixedSystem {
 public:
  /// By the path of their port: the times and the values.
  using Outputs = std::map<std::string, std::vector<std::pair<Time, std::uint64_t>>>;

  /// In `predict` mode, with the drawn options as `adjust` leaves them.
  explicit MixedSystem(std::uint64_t seed, const std::function<void(Options&)>& adjust = {});

  Coupled top{"system"};
  Options options;
  Runtime runtime;
  Outputs outputs;
  /// It stops the run once it has seen so many more values, unless that is zero.
  int stop_after = 0;
};

/// All that a pause, a checkpoint and a change of structure must leave as it is, line by line.
[[nodiscard]] std::string carried_figures(const Report& report);
/// What begins anew with a checkpoint or a change of structure, but not with a pause.
[[nodiscard]] std::string profile_figures(const Report& report);
/// What a replay has in common with its run.
[[nodiscard]] std::string replayed_figures(const Report& report);

}  // namespace tactus::test
