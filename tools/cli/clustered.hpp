// --cluster: one command on many ranks, of which only the first speaks.
#pragma once

#include <functional>
#include <tactus/cluster.hpp>
#include <tactus/error.hpp>
#include <vector>

#include "command.hpp"
#include "command/exit.hpp"
#include "command/run_flags.hpp"

namespace tactus::cli {

void add_cluster_flags(CLI::App& command, RunFlags& flags);

/// Joins the cluster, puts it in the flags' options, and calls `work`. Reports its errors, once for
/// all ranks.
[[nodiscard]] Exit in_cluster(RunFlags& flags, const std::function<Exit()>& work);

/// A command's function, made to heed --cluster.
template <class Arguments, Exit (*Run)(const Arguments&)>
Exit maybe_clustered(const Arguments& given) {
  const Options& options = given.run.options;
  if (options.mode != Mode::predict &&
      (options.predicted_ranks > 1 || options.rank_latency > Duration{}))
    throw SetupError{
        "--ranks and --rank-latency are for --mode predict; a real cluster has --cluster"};
  if (!given.run.joins_cluster) return Run(given);
  Arguments arguments = given;
  return in_cluster(arguments.run, [&arguments] { return Run(arguments); });
}

/// Real or simulated.
[[nodiscard]] inline unsigned ranks_of(const Options& options) {
  if (options.cluster != nullptr) return options.cluster->ranks();
  return options.mode == Mode::predict ? options.predicted_ranks : 1;
}

/// The name of an output file, which only the first rank writes.
[[nodiscard]] inline std::string own_output(const std::string& name, const RunFlags& flags) {
  const Cluster* const cluster = flags.options.cluster;
  return name.empty() || cluster == nullptr || cluster->rank() == 0 ? name : "/dev/null";
}

/// Each rank's value, or the one that there is.
template <class T>
std::vector<T> from_all_ranks(const T& own, const RunFlags& flags) {
  return flags.options.cluster != nullptr ? flags.options.cluster->gather(own)
                                          : std::vector<T>(1, own);
}

/// A model that is on another rank has counted nothing here.
template <class Counts, class... Field>
Counts sum_over_ranks(const Counts& own, const RunFlags& flags, Field Counts::*... fields) {
  Counts sum = own;
  ((sum.*fields = {}), ...);
  for (const Counts& part : from_all_ranks(own, flags)) ((sum.*fields += part.*fields), ...);
  return sum;
}

}  // namespace tactus::cli
