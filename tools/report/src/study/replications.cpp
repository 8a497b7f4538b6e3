// Each run is stepped on the thread that takes it, so none starts or pins a worker of its own.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <map>
#include <mutex>
#include <optional>
#include <tactus/error.hpp>
#include <tactus/host.hpp>
#include <tactus/report/replications.hpp>

#include "output/statistics_output.hpp"
#include "study/instance.hpp"
#include "study/side_by_side.hpp"
#include "study/student.hpp"
#include "text/nearest.hpp"

namespace tactus::report {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Measure {
  std::string name;
  bool is_duration;
  double value;
};

/// A run that was stopped has no measures.
struct Replica {
  std::optional<std::vector<Measure>> measures;
  std::exception_ptr failure;
};

std::vector<Measure> measures_of(const Report& report) {
  std::vector<Measure> measures;
  const auto add_share = [&measures](std::string name, std::uint64_t part, std::uint64_t whole) {
    measures.push_back(
        {std::move(name), false,
         whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : no_value});
  };
  measures.reserve(report.statistics.size());
  for (const StatisticReport& statistic : report.statistics)
    measures.push_back({full_name(statistic), statistic.is_duration, statistic.mean});
  for (const ChainReport& chain : report.chains) {
    measures.push_back({chain.name + " latency", true,
                        chain.worst.empty() ? no_value : chain.mean_latency.seconds()});
    add_share(chain.name + " missed", chain.missed, chain.started - chain.pending);
    add_share(chain.name + " lost", chain.lost, chain.started - chain.pending);
  }
  if (report.models.empty()) return measures;
  add_share("mandatory missed", report.mandatory.missed, report.mandatory.released);
  if (report.optional.released > 0)
    add_share("optional discarded", report.optional.discarded, report.optional.released);
  return measures;
}

void estimate(Estimate& quantity, double confidence) {
  std::vector<double> known = quantity.values;
  std::erase_if(known, [](double value) { return std::isnan(value); });
  quantity.runs = known.size();
  const auto runs = static_cast<double>(known.size());
  double sum = 0;
  for (const double value : known) sum += value;
  quantity.mean = known.empty() ? no_value : sum / runs;
  double squares = 0;
  for (const double value : known) squares += (value - quantity.mean) * (value - quantity.mean);
  quantity.half_width = known.size() < 2 ? std::numeric_limits<double>::infinity()
                                         : student_t(confidence, known.size() - 1) *
                                               std::sqrt(squares / (runs - 1) / runs);
}

void rethrow(const std::exception_ptr& failure, std::uint64_t seed) {
  try {
    std::rethrow_exception(failure);
  } catch (const RunError& error) {
    std::throw_with_nested(Error{fmt::format("with the seed {}, {}", seed, error.what())});
  }
}

void sum_up(Replications& result, const std::vector<Replica>& replicas, std::uint64_t first_seed) {
  std::map<std::string, std::size_t> index_of;
  for (std::size_t run = 0; run < replicas.size(); ++run) {
    const auto& [measures, failure] = replicas[run];
    if (failure) rethrow(failure, first_seed + run);
    result.was_stopped |= !measures;
    if (!measures) continue;
    result.seeds.push_back(first_seed + run);
    for (const auto& [name, is_duration, value] : *measures) {
      const auto [index, is_new] = index_of.try_emplace(name, result.estimates.size());
      if (is_new) result.estimates.emplace_back().name = name;
      Estimate& quantity = result.estimates[index->second];
      quantity.is_duration |= is_duration;
      quantity.values.resize(result.seeds.size(), no_value);
      quantity.values.back() = value;
    }
  }
  for (Estimate& quantity : result.estimates) {
    quantity.values.resize(result.seeds.size(), no_value);
    estimate(quantity, result.confidence);
  }
}

void check_replications(const Study& study, const ReplicationOptions& options) {
  if (study.options.mode == Mode::realtime || study.options.cluster != nullptr)
    throw SetupError{
        "replications run side by side, and so need logical or predict mode and no cluster"};
  if (options.runs == 0 || options.runs > ReplicationOptions::max_runs)
    throw SetupError{fmt::format("there can be from 1 to {} runs, not {}",
                                 ReplicationOptions::max_runs, options.runs)};
  if (std::isnan(options.confidence) || options.confidence <= 0 || options.confidence >= 1)
    throw SetupError{
        fmt::format("the confidence must lie between 0 and 1, but is {}", options.confidence)};
}

}  // namespace

const Estimate& Replications::at(std::string_view name) const {
  const auto found = std::ranges::find(estimates, name, &Estimate::name);
  if (found != estimates.end()) return *found;
  std::vector<std::string_view> names(estimates.size());
  std::ranges::transform(estimates, names.begin(), &Estimate::name);
  throw SetupError{
      fmt::format("there is no estimate of {}{}", name, text::did_you_mean(name, names))};
}

Replications replicate(const Study& study, const ReplicationOptions& options) {
  check_replications(study, options);
  Replications result{.mode = study.options.mode,
                      .seeds = {},
                      .confidence = options.confidence,
                      .estimates = {},
                      .was_stopped = false,
                      .warnings = {}};
  std::vector<Replica> replicas(options.runs);
  std::mutex mutex;
  std::size_t first_failure = SIZE_MAX;
  double done = 0;

  const auto make_run = [&](std::size_t run, std::unique_lock<std::mutex>& lock) {
    Options own = study.options;
    own.seed += run;
    // Runs whose builder restores a checkpoint would otherwise all continue its random streams.
    own.reseed_on_restore = true;
    own.cpus.clear();
    if (own.mode == Mode::logical) own.workers = 1;
    Instance instance{study, own};
    lock.unlock();
    instance.stoppably(study, [&] { return instance.runtime.step_until(study.until); });
    const Report report = instance.stoppably(study, [&] { return instance.runtime.drain(); });
    lock.lock();
    if (!study.stop.stop_requested()) replicas[run].measures = measures_of(report);
    if (run == 0) result.warnings = report.warnings;
    if (study.on_progress) study.on_progress(++done / options.runs);
  };
  const unsigned threads = options.threads > 0 ? options.threads : describe_host().usable_cores();
  side_by_side(options.runs, threads, [&](std::size_t run) {
    std::unique_lock lock{mutex};
    if (run > first_failure || study.stop.stop_requested()) return;
    try {
      make_run(run, lock);
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      replicas[run].failure = std::current_exception();
      first_failure = std::min(first_failure, run);
    }
  });

  sum_up(result, replicas, study.options.seed);
  return result;
}

}  // namespace tactus::report
