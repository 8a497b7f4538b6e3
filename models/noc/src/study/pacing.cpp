// Doubles the cycle time until it is sustained, and then halves the gap to the last that was not.
#include <algorithm>
#include <tactus/error.hpp>
#include <tactus/host.hpp>
#include <tactus/noc/study.hpp>

#include "study/study_run.hpp"

namespace tactus::noc {
namespace {

using namespace std::chrono_literals;

constexpr Duration grain = 100ns;
/// A host that misses deadlines this far apart is not short of time.
constexpr Duration longest_trial = 1min;
constexpr std::size_t usual_trials = 9;

class Pacer {
 public:
  Pacer(const Config& config, const Study& study, Pacing& pacing)
      : config_{&config}, study_{&study}, pacing_{&pacing} {}

  /// Halves the gap between one that was not sustained and one that was.
  void narrow(Duration low, Duration high) {
    while (high - low > std::max(high / 10, grain) && !study_->stop.stop_requested()) {
      const Duration middle = (low + high) / 2 / grain * grain;
      (sustains(middle) ? high : low) = middle;
    }
  }

  /// On the real clock a failure is tried again, since one stall of the host can cause it.
  bool sustains(Duration cycle_time) {
    return attempt(cycle_time) ||
           (study_->options.mode == Mode::realtime && is_near_miss() && attempt(cycle_time));
  }

 private:
  [[nodiscard]] bool is_near_miss() const {
    return !pacing_->trials.empty() && pacing_->trials.back().missed_share < 0.5;
  }

  bool attempt(Duration cycle_time) {
    Setup setup = study_->setup;
    setup.cycle_time = cycle_time;
    std::optional<Result> result = run_in_study(*config_, study_->options, setup, *study_);
    if (!result) return false;
    const double share = missed_share(*result);
    pacing_->trials.push_back({cycle_time, result->report.workers.size(), share});
    if (study_->on_progress)
      study_->on_progress(pacing_->trials.size(),
                          std::max(usual_trials, pacing_->trials.size() + 1));
    if (share > tolerated_misses) return false;
    pacing_->cycle_time = cycle_time;
    pacing_->paced = std::move(*result);
    return true;
  }

  const Config* config_;
  const Study* study_;
  Pacing* pacing_;
};

}  // namespace

Pacing find_cycle_time(const Config& config, const Study& study) {
  if (study.options.mode == Mode::logical || study.cycles <= 0)
    throw SetupError{"finding a cycle time needs realtime or predict mode, and a number of cycles"};
  if (study.options.mode == Mode::predict && study.setup.router_wcet <= Duration{})
    throw SetupError{"finding a cycle time in predict mode needs the cost of a router's cycle"};
  if (const auto& trace =
          study.setup.packets.empty() ? study.setup.netrace.file : study.setup.packets;
      is_fifo(trace) || is_character_file(trace))
    throw SetupError{trace.string() + ": a pipe cannot be read once for each trial; give a file"};
  if (study.setup.on_packet || study.setup.on_arrival)
    throw SetupError{"no trace can be written while a cycle time is found"};

  Pacing pacing;
  Options flat_out = study.options;
  flat_out.mode = Mode::logical;
  const std::optional<Result> logical = run_in_study(config, flat_out, study.setup, study);
  if (!logical) return pacing;
  pacing.logical = *logical;

  // The real-time scheduler is several times slower than the logical one.
  const Duration guess = study.options.mode == Mode::predict
                             ? study.setup.router_wcet
                             : 8 * logical->report.run_time / study.cycles;
  Pacer pacer{config, study, pacing};
  Duration low;
  Duration high = std::max(guess / grain * grain, grain);
  for (; !pacer.sustains(high); high = 2 * high) {
    if (study.stop.stop_requested()) return pacing;
    if (study.options.mode == Mode::realtime && high * study.cycles > longest_trial)
      throw Error{"this host sustains no cycle time up to " + to_string(high)};
    low = high;
  }
  pacer.narrow(low, high);

  // The calling thread sums up the profile, so a worker fewer can do better than one on every CPU.
  const std::size_t workers = pacing.paced.report.workers.size();
  if (study.options.workers == 0 && study.options.cpus.empty() && workers > 1 &&
      workers >= describe_host().cpus.size()) {
    Study fewer = study;
    fewer.options.workers = static_cast<unsigned>(workers - 1);
    const Duration better = pacing.cycle_time.value_or(high) * 9 / 10;
    if (Pacer other{config, fewer, pacing}; other.sustains(better)) other.narrow({}, better);
  }
  return pacing;
}

}  // namespace tactus::noc
