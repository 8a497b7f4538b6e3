// The Autoware reference system on the real clock, with optional work for twice its cores: under
// each policy, and on a first-come thread pool. They take turns. Prints a Markdown table.
#include <fmt/format.h>

#include <iostream>

#include "first_come_pool.hpp"
#include "samples.hpp"

namespace {

using namespace std::chrono_literals;
using tactus::Admission;
using tactus::examples::Autoware;
using Result = tactus::bench::FirstComePool::Result;

constexpr int rounds = 3;
constexpr tactus::Duration span = 3s;

struct Executor {
  std::string_view name;
  /// None for the pool.
  std::optional<Admission> policy;
  bool is_preemptible = false;
  tactus::bench::Samples median{}, worst{}, late{}, lost{}, dropped{}, plans{}, jitter{};
};

Result run(const Executor& executor, unsigned workers) {
  const Autoware::Shape shape{.optional_work = Autoware::work_for(2.0 * workers),
                              .is_preemptible = executor.is_preemptible};
  if (!executor.policy) return tactus::bench::FirstComePool{shape}.run(workers, span);
  Autoware model{shape};
  tactus::Runtime runtime{
      model, {.mode = tactus::Mode::realtime, .workers = workers, .admission = *executor.policy}};
  model.time_planner(runtime);
  const tactus::ChainReport hot = runtime.run_for(span).chains.at(0);
  return {hot.latency, hot.missed, model.score()};
}

void measure(Executor& executor, unsigned workers) {
  const auto [latency, missed, score] = run(executor, workers);
  executor.median.add(1e3 * latency.quantile(0.5).seconds());
  executor.worst.add(1e3 * latency.max().seconds());
  executor.late.add(static_cast<double>(missed));
  executor.lost.add(static_cast<double>(score.lidar_samples - score.estimates));
  executor.dropped.add(static_cast<double>(score.dropped));
  executor.plans.add(static_cast<double>(score.planner_runs));
  executor.jitter.add(1e3 * score.mean_jitter.seconds());
}

}  // namespace

int main() try {
  fmt::print(
      "| Cores | Executor | Median, ms | Worst, ms | Late | Lost | Dropped | Planner's runs | Its "
      "jitter, ms |\n"
      "|---|---|---|---|---|---|---|---|---|\n");
  for (const unsigned workers : {1U, 2U}) {
    std::vector<Executor> executors{{"`guarded`", Admission::guarded},
                                    {"`guarded`, preemptible", Admission::guarded, true},
                                    {"`wrt`", Admission::wrt},
                                    {"`off`", Admission::off},
                                    {"Thread pool", std::nullopt}};
    for (int round = 0; round < rounds; ++round) {
      for (Executor& executor : executors) measure(executor, workers);
    }
    for (const Executor& it : executors)
      fmt::print("| {} | {} | {:.0f} | {} | {} | {} | {} | {} | {:.1f} |\n", workers, it.name,
                 it.median.median(), it.worst.text(0), it.late.median(), it.lost.median(),
                 it.dropped.median(), it.plans.median(), it.jitter.median());
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
